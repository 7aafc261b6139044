#include "plugins/kit/mount_model.hpp"

#include <erfa.h>

#include <algorithm>

#include "store/error.hpp"
#include "store/sky/local/local_sky.hpp"

namespace starcat::plugin {
namespace {

using protocol::MountState;
using protocol::MountType;
using protocol::PierSide;

static_assert(STARCAT_MOUNT_DISCONNECTED == static_cast<int>(MountState::disconnected));
static_assert(STARCAT_PIER_WEST == static_cast<int>(PierSide::west));

// Within an hour of the meridian, a mount's own limits decide which side it takes.
constexpr double doubtful_hour_angle_deg = 15;
constexpr Angle same_site = Angle::arcmin(1);

Position icrs_of_j2050(Position mean) {
  double zero_point = 0, days = 0, precession[3][3], of_date[3], icrs[3];
  eraEpj2jd(2050, &zero_point, &days);
  eraPmat06(zero_point, days, precession);
  eraS2c(mean.lon_deg * radians_per_degree, mean.lat_deg * radians_per_degree, of_date);
  eraTrxp(precession, of_date, icrs);
  return to_position({icrs[0], icrs[1], icrs[2]});
}

Position icrs_of(const starcat_pointing& reported) {
  const Position position = checked_position({reported.ra_deg, reported.dec_deg});
  switch (reported.frame) {
    case STARCAT_FRAME_ICRS: return position;
    case STARCAT_FRAME_APPARENT: return FrameConverter(Frame::apparent).to_icrs(position);
    case STARCAT_FRAME_B1950: return FrameConverter(Frame::b1950).to_icrs(position);
    case STARCAT_FRAME_J2050: return icrs_of_j2050(position);
    default: fail(ErrorCode::bad_request, "there is no frame {}", reported.frame);
  }
}

void check_listed(const char* what, std::uint32_t value, std::uint32_t last) {
  if (value > last) fail(ErrorCode::bad_request, "there is no {} {}", what, value);
}

PierSide predicted_side(const Site& site, const Aspect& aspect) {
  double hour_angle = 0, declination = 0;
  eraAe2hd(aspect.azimuth_deg * radians_per_degree, aspect.elevation_deg * radians_per_degree,
           site.latitude_deg * radians_per_degree, &hour_angle, &declination);
  if (std::abs(std::remainder(hour_angle / radians_per_degree, 180)) < doubtful_hour_angle_deg) {
    return PierSide::unknown;
  }
  return hour_angle < 0 ? PierSide::west : PierSide::east;
}

}  // namespace

double within_turn(double degrees) { return std::fmod(std::fmod(degrees, 360) + 360, 360); }

std::optional<protocol::Instrument> find_instrument(const protocol::Status& daemon,
                                                    std::string_view name) {
  const auto found =
      std::ranges::find(daemon.instrument_details, name, &protocol::Instrument::name);
  if (found == daemon.instrument_details.end()) return {};
  return *found;
}

MountModel::MountModel(Calibration calibration, std::optional<protocol::Instrument> instrument,
                       const protocol::Status& daemon)
    : calibration_(calibration),
      instrument_(std::move(instrument)),
      site_(daemon.site),
      air_(daemon.air) {}

const protocol::Mounting* MountModel::described() const {
  return instrument_ && instrument_->mount ? &*instrument_->mount : nullptr;
}

// Drivers say that they are equatorial by default, so only the other claim is believed over a file.
bool MountModel::is_altaz(const starcat_pointing& reported) const {
  if (calibration_.type) return calibration_.type == MountType::altaz;
  return reported.kind == STARCAT_KIND_ALTAZ ||
         (described() != nullptr && described()->type == MountType::altaz);
}

Aim MountModel::aim(const starcat_pointing& reported, double unix_time_s) const {
  check_listed("state", reported.state, STARCAT_MOUNT_DISCONNECTED);
  Aim aim{.pointing = {.state = static_cast<MountState>(reported.state)}};
  if (aim.pointing.state == MountState::disconnected) {
    aim.obstacle = {"waiting for the telescope", "the mount is not connected", true};
    return aim;
  }
  if (reported.flags & STARCAT_POINTING_NO_POSITION) {
    aim.obstacle = {"waiting for a position", "the mount is parked, and gives no position", true};
    return aim;
  }
  check_listed("pier side", reported.pier_side, STARCAT_PIER_WEST);
  check_listed("kind of mount", reported.kind, STARCAT_KIND_ALTAZ);
  aim.has_position = true;
  aim.pointing.center = icrs_of(reported);
  aim.pointing.is_target = (reported.flags & STARCAT_POINTING_IS_TARGET) != 0;
  aim.pointing.pier_side = static_cast<PierSide>(reported.pier_side);

  aim.own_site = own_site(reported, aim);
  const std::optional<Site> site = aim.own_site ? aim.own_site : site_;
  if (site) aim.unix_time_s = unix_time_s;
  const Aspect aspect =
      LocalSky(aim.pointing.center, unix_time_s, site, aim.own_site ? std::nullopt : air_).aspect();

  const bool may_flip = !is_altaz(reported) && reported.kind != STARCAT_KIND_FORK &&
                        (calibration_.pier_flip || reported.pier_side != STARCAT_PIER_UNKNOWN);
  if (may_flip && aim.pointing.is_target && !(reported.flags & STARCAT_POINTING_HAS_TARGET_SIDE)) {
    aim.pointing.pier_side = site ? predicted_side(*site, aspect) : PierSide::unknown;
  }
  aim.obstacle = obstacle(reported, aim);
  if (!aim.obstacle) add_angle(reported, aspect, aim);
  return aim;
}

std::optional<Site> MountModel::own_site(const starcat_pointing& reported, Aim& aim) const {
  if (!(reported.flags & STARCAT_POINTING_HAS_SITE)) return {};
  // Drivers say 0, 0 until they are told where they are.
  if (reported.latitude_deg == 0 && reported.longitude_deg == 0) return {};
  const Site own{reported.latitude_deg, reported.longitude_deg, reported.height_m};
  try {
    checked_site(own);
  } catch (const Error& error) {
    aim.notes.push_back(fmt::format("the mount's own site was not used: {}", error.what()));
    return {};
  }
  if (!site_) return own;
  const Angle apart = separation(to_vector({own.longitude_deg, own.latitude_deg}),
                                 to_vector({site_->longitude_deg, site_->latitude_deg}));
  if (apart < same_site) return {};
  aim.notes.push_back(fmt::format(
      "the mount's site is {:.2f}° from the config's; the mount's was used", apart.degrees()));
  return own;
}

std::optional<Obstacle> MountModel::obstacle(const starcat_pointing& reported,
                                             const Aim& aim) const {
  if (reported.flags & STARCAT_POINTING_HAS_ROTATOR) {
    if (!std::isfinite(reported.rotator_deg)) {
      return Obstacle{"the rotator cannot be read",
                      "the rotator cannot be read, so the position angle is unknown"};
    }
    if (reported.flags & STARCAT_POINTING_ROTATOR_TURNING) {
      return Obstacle{"waiting for the rotator to stop", "the rotator is turning", true};
    }
  }
  const bool altaz = is_altaz(reported);
  if (described() != nullptr && (described()->type == MountType::altaz) != altaz) {
    return Obstacle{"the instrument is for another kind of mount",
                    fmt::format("the mount is {}, and the instrument's `mount` says otherwise",
                                altaz ? "alt-azimuth" : "equatorial")};
  }
  if (altaz && !aim.unix_time_s) {
    return Obstacle{"an alt-azimuth mount needs a site",
                    "the field of an alt-azimuth mount turns, and neither the mount nor the config "
                    "gives a site; set one"};
  }
  if (altaz || !calibration_.pier_flip || aim.pointing.pier_side != PierSide::unknown) return {};
  if (aim.pointing.is_target) {
    return Obstacle{"the target's pier side is not yet known",
                    fmt::format("the target's pier side cannot be predicted {}, so its position "
                                "angle is unknown",
                                aim.unix_time_s ? "so near the meridian" : "without a site"),
                    true};
  }
  return Obstacle{"the pier side is unknown",
                  "the mount gives no pier side, so the position angle may be 180° out; if it "
                  "never flips, turn the pier flip off"};
}

void MountModel::add_angle(const starcat_pointing& reported, const Aspect& aspect, Aim& aim) const {
  protocol::Mounting& mounting = aim.mounting;
  if (described() != nullptr) mounting = *described();
  if (is_altaz(reported)) mounting.type = MountType::altaz;
  mounting.reversed = mounting.reversed || calibration_.reversed;
  if (reported.flags & STARCAT_POINTING_HAS_ROTATOR) {
    aim.reading_deg = reported.rotator_deg;
  } else if (!protocol::has_rotator(mounting)) {
    aim.reading_deg = mounting.travel.value().from_deg;
  } else if (described() != nullptr) {
    aim.notes.emplace_back("the instrument has a rotator, and none is followed; it counts as at 0");
  }

  const bool is_west = !aim.turns_with_time() && aim.pointing.pier_side == PierSide::west;
  const double offset = calibration_.zero.degrees() + (is_west && calibration_.pier_flip ? 180 : 0);
  if (is_west && !calibration_.pier_flip && reported.kind == STARCAT_KIND_GERMAN) {
    aim.notes.emplace_back(
        "the mount is German and west of its pier, but the pier flip is off; the position angle "
        "may be 180° out");
  }
  // A bare calibration of an equatorial mount counts from ICRS north, and not from north of date.
  const double own = protocol::mount_angle_deg(mounting, aspect);
  const double origin = offset + (described() == nullptr && !aim.turns_with_time() ? 0 : own);
  aim.pointing.position_angle =
      Angle::degrees(within_turn(protocol::position_angle_deg(mounting, origin, aim.reading_deg)));
  mounting.zero_deg = std::remainder(protocol::reading_deg(mounting, origin, own), 360);
}

void MountModel::direct(protocol::Guide& request, const Aim& aim) const {
  request.center = aim.pointing.center;
  request.position_angle = aim.pointing.position_angle.value();
  request.site = aim.own_site;
  request.unix_time_s = aim.unix_time_s;
  if (!instrument_) return;
  auto& instrument = request.field.emplace<protocol::Instrument>(*instrument_);
  if (instrument.mount) instrument.mount = aim.mounting;
}

}  // namespace starcat::plugin
