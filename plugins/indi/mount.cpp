#include "plugins/indi/mount.hpp"

#include <algorithm>

namespace starcat::indi {
namespace {

using enum Notice::Kind;

// OnStep turns Busy only at a later poll. A slew that starts later still is some other one.
constexpr std::chrono::seconds target_lifetime(10);
constexpr Angle same_place = Angle::arcsec(1);

std::optional<Position> position_of(const Notice& notice) {
  const auto hours = notice.value("RA"), degrees = notice.value("DEC");
  if (!hours || !degrees) return {};
  return Position{15 * *hours, *degrees};
}

std::uint32_t state_of(const std::string& light) {
  if (light == "Idle") return STARCAT_MOUNT_IDLE;
  if (light == "Busy") return STARCAT_MOUNT_SLEWING;
  if (light == "Ok") return STARCAT_MOUNT_TRACKING;
  return STARCAT_MOUNT_UNKNOWN;
}

}  // namespace

const std::vector<Mount::Listener>& Mount::listeners() {
  static const std::vector<Listener> all = {
      {&Mount::mount_, "EQUATORIAL_EOD_COORD", &Mount::hear_apparent},
      {&Mount::mount_, "EQUATORIAL_COORD", &Mount::hear_j2000},
      {&Mount::mount_, "TARGET_EOD_COORD", &Mount::hear_target},
      {&Mount::mount_, "TELESCOPE_PARK", &Mount::hear_park},
      {&Mount::mount_, "TELESCOPE_MOTION_NS", &Mount::hear_paddle},
      {&Mount::mount_, "TELESCOPE_MOTION_WE", &Mount::hear_paddle},
      {&Mount::mount_, "TELESCOPE_PIER_SIDE", &Mount::hear_pier_side},
      {&Mount::mount_, "GEOGRAPHIC_COORD", &Mount::hear_site},
      {&Mount::mount_, "TELESCOPE_MOUNT_TYPE", &Mount::hear_kind},
      {&Mount::mount_, "MOUNT_TYPE", &Mount::hear_kind},  // before libindi had a standard name
      {&Mount::mount_, "Alignment", &Mount::hear_kind},   // the LX200 family's
      {&Mount::rotator_, "ABS_ROTATOR_ANGLE", &Mount::hear_angle},
      {&Mount::rotator_, "ROTATOR_LIMITS", &Mount::hear_limits}};
  return all;
}

std::vector<std::pair<std::string, std::string>> Mount::properties() const {
  std::vector<std::pair<std::string, std::string>> names;
  for (const Listener& listener : listeners()) {
    const std::string& device = this->*listener.device;
    if (!device.empty()) names.emplace_back(device, listener.property);
  }
  return names;
}

bool Mount::hear(const Notice& notice) {
  bool heard = false;
  for (const Listener& listener : listeners()) {
    if (!notice.is_about(this->*listener.device, listener.property)) continue;
    (this->*listener.hear)(notice);
    heard = true;
  }
  return heard;
}

void Mount::hear_apparent(const Notice& notice) { hear_position(notice, STARCAT_FRAME_APPARENT); }

// For the few mounts that give nothing else.
void Mount::hear_j2000(const Notice& notice) {
  if (!position_ || frame_ == STARCAT_FRAME_ICRS) hear_position(notice, STARCAT_FRAME_ICRS);
}

void Mount::hear_position(const Notice& notice, std::uint32_t frame) {
  if (notice.kind == deleted) {
    position_ = target_ = std::nullopt;
    pier_side_ = STARCAT_PIER_UNKNOWN;
    return;
  }
  const bool is_first = !position_ || frame != frame_,
             was_slewing = state_ == STARCAT_MOUNT_SLEWING;
  if (const auto position = position_of(notice)) position_ = position;
  if (!notice.state.empty()) state_ = state_of(notice.state);
  frame_ = frame;
  if (!position_) return;

  // Drivers start at 0, 0. Some then let that drift along the equator, as a stopped mount's would.
  const bool at_origin = *position_ == Position();
  const bool drifts =
      state_ != STARCAT_MOUNT_TRACKING && std::abs(position_->lat_deg) < same_place.degrees();
  is_placeholder_ = is_first ? at_origin && state_ != STARCAT_MOUNT_TRACKING
                             : is_placeholder_ && (at_origin || drifts);

  const bool is_over =
      was_slewing ? state_ != STARCAT_MOUNT_SLEWING
                  : state_ == STARCAT_MOUNT_UNKNOWN || notice.time - target_time_ > target_lifetime;
  if (is_over) target_.reset();
}

// Its definition holds an old target, or 0, 0. It is also sent as a manual move stops, and then
// holds the mount's own position.
void Mount::hear_target(const Notice& notice) {
  if (notice.kind != updated) return;
  target_ = position_of(notice);
  target_time_ = notice.time;
  if (target_ && position_ && separation(to_vector(*target_), to_vector(*position_)) < same_place) {
    target_.reset();
  }
}

void Mount::hear_park(const Notice& notice) {
  if (notice.state.empty() && notice.kind != deleted) return;
  const bool was_parking = is_parking_;
  is_parking_ = notice.state == "Busy" && notice.value("UNPARK") != 1;
  if (was_parking || is_parking_) target_.reset();
}

void Mount::hear_paddle(const Notice& notice) {
  const auto is_on = [](const auto& element) { return element.second == 1; };
  if (std::ranges::any_of(notice.values, is_on)) target_.reset();
}

void Mount::hear_pier_side(const Notice& notice) {
  pier_side_ = STARCAT_PIER_UNKNOWN;
  if (notice.state == "Alert") return;
  if (notice.value("PIER_EAST") == 1) pier_side_ = STARCAT_PIER_EAST;
  if (notice.value("PIER_WEST") == 1) pier_side_ = STARCAT_PIER_WEST;
}

void Mount::hear_site(const Notice& notice) {
  const auto latitude = notice.value("LAT"), longitude = notice.value("LONG");
  if (notice.kind == deleted) site_.reset();
  if (latitude && longitude) site_ = {*latitude, *longitude, notice.value("ELEV").value_or(0)};
}

void Mount::hear_kind(const Notice& notice) {
  if (notice.kind == deleted || notice.value("Polar") == 1) kind_ = STARCAT_KIND_UNKNOWN;
  if (notice.value("EQ_FORK") == 1) kind_ = STARCAT_KIND_FORK;
  if (notice.value("EQ_GEM") == 1) kind_ = STARCAT_KIND_GERMAN;
  if (notice.value("ALTAZ") == 1 || notice.value("AltAz") == 1) kind_ = STARCAT_KIND_ALTAZ;
}

void Mount::hear_angle(const Notice& notice) {
  if (notice.kind == deleted || notice.value("ANGLE")) rotator_deg_ = notice.value("ANGLE");
  if (notice.kind == deleted || !notice.state.empty()) rotator_state_ = notice.state;
}

void Mount::hear_limits(const Notice& notice) {
  rotator_span_deg_ = notice.value("ROTATOR_LIMITS_VALUE");
  if (!(rotator_span_deg_ > 0)) rotator_span_deg_.reset();
}

starcat_pointing Mount::pointing() const {
  starcat_pointing pointing{
      .size = sizeof pointing,
      .state = STARCAT_MOUNT_DISCONNECTED,
      .rotator_deg = rotator_state_ == "Alert" ? NAN : rotator_deg_.value_or(NAN),
      .kind = kind_};
  if (!rotator_.empty()) pointing.flags |= STARCAT_POINTING_HAS_ROTATOR;
  if (rotator_state_ == "Busy") pointing.flags |= STARCAT_POINTING_ROTATOR_TURNING;
  if (site_) {
    pointing.flags |= STARCAT_POINTING_HAS_SITE;
    pointing.latitude_deg = site_->latitude_deg;
    pointing.longitude_deg = site_->longitude_deg;
    pointing.height_m = site_->height_m;
  }
  const bool to_target = state_ == STARCAT_MOUNT_SLEWING && target_ && !is_parking_;
  if (!position_ || (is_placeholder_ && !to_target)) return pointing;

  const Position position = to_target ? *target_ : *position_;
  if (to_target) pointing.flags |= STARCAT_POINTING_IS_TARGET;
  pointing.state = state_;
  pointing.frame = to_target ? std::uint32_t{STARCAT_FRAME_APPARENT} : frame_;
  pointing.pier_side = pier_side_;
  pointing.ra_deg = position.lon_deg;
  pointing.dec_deg = position.lat_deg;
  return pointing;
}

std::optional<Mount::Trouble> Mount::trouble() const {
  using enum Trouble::Kind;
  if (!position_) return Trouble{absent, "telescope", mount_};
  if (state_ == STARCAT_MOUNT_UNKNOWN) return Trouble{fault, "telescope", mount_};
  if (pointing().state == STARCAT_MOUNT_DISCONNECTED) return Trouble{unread, "telescope", mount_};
  if (rotator_.empty()) return {};
  if (!rotator_deg_) return Trouble{absent, "rotator", rotator_};
  if (rotator_state_ == "Alert") return Trouble{fault, "rotator", rotator_};
  return {};
}

std::string Mount::Trouble::to_string() const {
  if (kind == Kind::absent) return "no device '" + device + "' is connected";
  return "'" + device + (kind == Kind::fault ? "' reports a fault" : "' has not read its position");
}

}  // namespace starcat::indi
