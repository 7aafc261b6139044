#include "daemon/guide/observing/rotator.hpp"

#include <fmt/format.h>

#include "store/error.hpp"

namespace starcat::guide {
namespace {

AngleRange sky_limits(const protocol::Instrument& instrument) {
  const double sweep = protocol::sweep_deg(instrument.rotator_from_deg, instrument.rotator_to_deg);
  if (sweep >= 360) return {0, 360};
  return {instrument.rotator_from_deg, instrument.rotator_from_deg + sweep};
}

}  // namespace

Rotator::Rotator(const protocol::Instrument& instrument, const Exposure& exposure)
    : mount_(instrument.mount),
      sky_from_deg_(instrument.rotator_from_deg),
      sky_to_deg_(instrument.rotator_to_deg),
      on_sky_(sky_limits(instrument)),
      open_{on_sky_} {
  if (!mount_) return;
  follow(*mount_, exposure);
  if (!mount_->travel) return;
  const auto [from, to] = *mount_->travel;
  const AngleRange held = within_travel(*mount_);
  if (held.width() < 0) {
    fail(ErrorCode::bad_request,
         "the rotator would have to turn {:.1f} degrees in this exposure, and its travel is {} to "
         "{}; take a shorter exposure, or another time",
         swept_.width(), from, to);
  }
  if (!held.is_full_turn()) {
    open_ = on_sky_.is_full_turn() ? AngleSet{held} : directions_within({held}, on_sky_);
  }
  if (open_.empty()) {
    fail(ErrorCode::bad_request,
         "the rotator's travel allows position angles {} at this time, and its limits on the sky "
         "allow only {}; choose another time",
         to_string(held), to_string(on_sky_));
  }
}

void Rotator::follow(const protocol::Mounting& mount, const Exposure& exposure) {
  first_deg_ = protocol::mount_angle_deg(mount, exposure.start());
  swept_ = {first_deg_, first_deg_};
  const bool field_turns = is_absent() && mount.type == protocol::MountType::altaz;
  for (const auto& [fraction, aspect] : exposure.moments()) {
    last_deg_ = protocol::mount_angle_deg(mount, aspect);
    swept_ = {std::min(swept_.from, last_deg_), std::max(swept_.to, last_deg_)};
    if (field_turns && exposure.duration_s() > 0) {
      const double reading = mount.travel.value().from_deg;
      field_rotation_.push_back(
          {fraction, heading(protocol::position_angle_deg(mount, last_deg_, reading))});
    }
  }
}

AngleRange Rotator::within_travel(const protocol::Mounting& mount) const {
  const auto [from, to] = mount.travel.value();
  const double low = mount.reversed ? to : from, high = mount.reversed ? from : to;
  return {protocol::position_angle_deg(mount, is_absent() ? first_deg_ : swept_.to, low),
          protocol::position_angle_deg(mount, is_absent() ? first_deg_ : swept_.from, high)};
}

double Rotator::unwrapped(const protocol::Mounting& mount, double angle, double wanted) const {
  const double nearest = wanted + std::remainder(angle - wanted, 360);
  if (!mount.travel) return nearest;
  const AngleRange held = within_travel(mount);
  if (nearest < held.from - 1e-9 && nearest + 360 <= held.to + 1e-9) return nearest + 360;
  if (nearest > held.to + 1e-9 && nearest - 360 >= held.from - 1e-9) return nearest - 360;
  return nearest;
}

std::optional<protocol::RotatorReadings> Rotator::readings(double angle,
                                                           std::optional<Angle> near) const {
  if (!mount_) return std::nullopt;
  const protocol::Mounting& mount = *mount_;
  if (mount.travel && is_absent()) return {{mount.travel->from_deg, mount.travel->from_deg}};
  double wanted = mount.travel ? within_travel(mount).middle()
                               : protocol::position_angle_deg(mount, first_deg_, 0);
  if (near) wanted = unwrapped(mount, near->degrees(), wanted);
  const double held = unwrapped(mount, angle, wanted);
  return {{protocol::reading_deg(mount, first_deg_, held),
           protocol::reading_deg(mount, last_deg_, held)}};
}

void Rotator::refuse(double angle) const {
  if (is_absent()) {
    fail(ErrorCode::bad_request,
         "the instrument has no rotator, so its position angle is {:.2f} at this time and cannot "
         "be {:g}; give no angle",
         wrapped(open_.front().from), angle);
  }
  if (!on_sky_.contains(angle) || !mount_ || !mount_->travel) {
    fail(ErrorCode::bad_request,
         "the rotator turns from {} to {} degrees and cannot reach position angle {}; give an "
         "angle in that range, or leave it free",
         sky_from_deg_, sky_to_deg_, angle);
  }
  const double held = unwrapped(*mount_, angle, within_travel(*mount_).middle());
  const auto [least, most] = std::minmax({protocol::reading_deg(*mount_, swept_.from, held),
                                          protocol::reading_deg(*mount_, swept_.to, held)});
  std::vector<std::string> ranges;
  for (const AngleRange range : open_) ranges.push_back(to_string(range));
  fail(ErrorCode::bad_request,
       "at position angle {:g} the rotator would read {}, past its travel of {} to {} degrees; "
       "give an angle of {}, or leave it free",
       angle,
       most - least < 0.05 ? fmt::format("{:.2f}", least)
                           : fmt::format("{:.2f} to {:.2f} during the exposure", least, most),
       mount_->travel->from_deg, mount_->travel->to_deg, fmt::join(ranges, " or "));
}

}  // namespace starcat::guide
