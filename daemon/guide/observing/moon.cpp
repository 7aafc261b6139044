#include "daemon/guide/observing/moon.hpp"

#include <algorithm>

namespace starcat::guide {
namespace {

constexpr Angle ephemeris_error = Angle::arcsec(20);
constexpr Angle most_in_an_hour = Angle::degrees(1);  // with the site's own motion
constexpr double straight_for_s = 300;                // within 0.2 arcsec

}  // namespace

MoonPath::MoonPath(const Exposure& exposure, Vector target, Angle reach) {
  const std::optional<LocalSky>& sky = exposure.sky();
  if (!sky) return;
  const Cone& first = disc_.emplace(sky->moon());
  const Angle near = reach + first.radius * 1.1 + most_in_an_hour * (exposure.duration_s() / 3600);
  if (!exposure.has_site() || separation(target, to_vector(first.center)) > near) return;
  const int steps = static_cast<int>(exposure.duration_s() / straight_for_s) + 1;
  for (int step = 0; step <= steps; ++step) {
    const Cone moon = sky->moon(exposure.duration_s() * step / steps);
    path_.push_back(to_vector(moon.center));
    radius_ = std::max(radius_, chord(moon.radius + ephemeris_error));
  }
}

bool MoonPath::hides(Vector star) const {
  for (std::size_t i = 1; i < path_.size(); ++i) {
    const Vector step = path_[i] - path_[i - 1], away = star - path_[i - 1];
    const double span = dot(step, step);
    const double along = span > 0 ? std::clamp(dot(away, step) / span, 0.0, 1.0) : 0;
    if (length(away - step * along) <= radius_) return true;
  }
  return false;
}

}  // namespace starcat::guide
