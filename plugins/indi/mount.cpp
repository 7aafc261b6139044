#include "plugins/indi/mount.hpp"

namespace starcat::indi {
namespace {

std::optional<double> value_of(const Notice& notice, const char* element) {
  const auto found = notice.values.find(element);
  if (found == notice.values.end()) return {};
  return found->second;
}

std::optional<Position> position_of(const Notice& notice) {
  const auto hours = value_of(notice, "RA"), degrees = value_of(notice, "DEC");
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

bool Mount::hear(const Notice& notice) {
  const bool deleted = notice.kind == Notice::Kind::deleted;
  const auto is_about = [&](const std::string& device, const char* property) {
    return notice.device == device &&
           (notice.property == property || (deleted && notice.property.empty()));
  };

  const bool about_rotator = is_about(rotator_, rotator_property);
  if (about_rotator) rotator_deg_ = value_of(notice, "ANGLE");

  if (is_about(mount_, "EQUATORIAL_EOD_COORD")) {
    hear_position(notice, STARCAT_FRAME_APPARENT);
  } else if (is_about(mount_, "EQUATORIAL_COORD")) {
    // J2000, for the few mounts that give nothing else.
    if (!position_ || frame_ == STARCAT_FRAME_ICRS) hear_position(notice, STARCAT_FRAME_ICRS);
  } else if (is_about(mount_, "TARGET_EOD_COORD")) {
    // It is updated just before a slew. Its definition holds an old target, or 0, 0.
    if (notice.kind == Notice::Kind::updated) target_ = position_of(notice);
  } else if (is_about(mount_, "TELESCOPE_PIER_SIDE")) {
    hear_pier_side(notice);
  } else {
    return about_rotator;
  }
  return true;
}

void Mount::hear_position(const Notice& notice, std::uint32_t frame) {
  if (notice.kind == Notice::Kind::deleted) {
    position_ = target_ = std::nullopt;
    pier_side_ = STARCAT_PIER_UNKNOWN;
    return;
  }
  if (const auto position = position_of(notice)) position_ = position;
  if (!notice.state.empty()) state_ = state_of(notice.state);
  if (state_ != STARCAT_MOUNT_SLEWING) target_.reset();
  frame_ = frame;
}

void Mount::hear_pier_side(const Notice& notice) {
  pier_side_ = STARCAT_PIER_UNKNOWN;
  if (value_of(notice, "PIER_EAST") == 1) pier_side_ = STARCAT_PIER_EAST;
  if (value_of(notice, "PIER_WEST") == 1) pier_side_ = STARCAT_PIER_WEST;
}

starcat_pointing Mount::pointing() const {
  if (!position_) return {.state = STARCAT_MOUNT_DISCONNECTED};
  const bool to_target = state_ == STARCAT_MOUNT_SLEWING && target_;
  const Position position = to_target ? *target_ : *position_;
  starcat_pointing pointing{.state = state_,
                            .frame = to_target ? std::uint32_t{STARCAT_FRAME_APPARENT} : frame_,
                            .pier_side = pier_side_,
                            .ra_deg = position.lon_deg,
                            .dec_deg = position.lat_deg,
                            .rotator_deg = rotator_deg_.value_or(NAN)};
  if (to_target) pointing.flags |= STARCAT_POINTING_IS_TARGET;
  if (!rotator_.empty()) pointing.flags |= STARCAT_POINTING_HAS_ROTATOR;
  return pointing;
}

std::string Mount::missing() const {
  if (!position_) return mount_;
  return rotator_deg_ ? "" : rotator_;
}

}  // namespace starcat::indi
