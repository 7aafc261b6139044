#include "daemon/guide/observing/exposure.hpp"

#include <algorithm>

#include "store/error.hpp"
#include "store/sky/local/time.hpp"
#include "store/work/budget.hpp"

namespace starcat::guide {
namespace {

// Between two moments a star's path is taken to be straight. With no rotator it is an arc, which
// strays from its chord by 0.002 arcsec in 1000 of radius.
constexpr double turning_field_step_deg = 0.25, held_field_step_deg = 2;

void refuse_without_site(const protocol::Guide& request, const protocol::Instrument& instrument) {
  std::string what;
  if (request.air) what = "refraction";
  if (request.rotation == protocol::Rotation::parallactic ||
      request.rotation == protocol::Rotation::parallactic_flip) {
    what = "the parallactic angle";
  }
  if (instrument.mount && instrument.mount->type == protocol::MountType::altaz) {
    what = fmt::format("the alt-azimuth mount of instrument {}", instrument.name);
  }
  if (what.empty()) return;
  fail(ErrorCode::bad_request, "{} needs a site; give one, or add `site` to the daemon's config",
       what);
}

}  // namespace

Exposure::Exposure(const protocol::Guide& request, const protocol::Instrument& instrument,
                   const Observatory& observatory, Position center, double unix_time_s)
    : unix_time_s_(unix_time_s), duration_s_(checked_duration(request.duration_s)) {
  const std::optional<Site> site = request.site ? checked_site(*request.site) : observatory.site;
  std::optional<Air> air = request.site ? std::nullopt : observatory.air;
  if (request.air) air = checked_air(*request.air);
  has_site_ = site.has_value();
  if (!site) refuse_without_site(request, instrument);
  if (!site && !request.unix_time_s && !instrument.mount) return;

  const LocalSky& sky = sky_.emplace(center, unix_time_s, site, air);
  const int steps =
      site && duration_s_ > 0 ? std::max(4, static_cast<int>(duration_s_ / 60) + 1) : 0;
  const bool field_turns = instrument.mount && !protocol::has_rotator(*instrument.mount);
  moments_.reserve(steps + 1);
  moments_.push_back({0, sky.aspect()});
  for (int step = 1; step <= steps; ++step) {
    const double fraction = static_cast<double>(step) / steps;
    add_moments(fraction, sky.aspect(fraction * duration_s_),
                field_turns ? turning_field_step_deg : held_field_step_deg);
  }
  // Above 10 degrees, which is as low as a field can reach from 40, air squeezes it by under 2%.
  if (site && air && start().elevation_deg > 0) stretch_ = start().elevation_deg > 40 ? 0.02 : 0.3;
}

// A minute is halved at most 26 times.
void Exposure::add_moments(double to, const Aspect& last, double finest_turn_deg) {
  spend(500);
  const Moment& previous = moments_.back();
  const double middle = (previous.fraction + to) / 2;
  if (std::abs(last.zenith_deg() - previous.aspect.zenith_deg()) > finest_turn_deg &&
      (to - middle) * duration_s_ > 1e-6) {
    add_moments(middle, sky_.value().aspect(middle * duration_s_), finest_turn_deg);
    add_moments(to, last, finest_turn_deg);
  } else {
    moments_.push_back({to, last});
  }
}

double Exposure::mean_zenith_deg() const {
  if (moments_.size() == 1) return start().zenith_deg();
  double mean = 0;
  for (std::size_t i = 1; i < moments_.size(); ++i) {
    const Moment &from = moments_[i - 1], &to = moments_[i];
    mean += (to.fraction - from.fraction) * (from.aspect.zenith_deg() + to.aspect.zenith_deg()) / 2;
  }
  return mean;
}

}  // namespace starcat::guide
