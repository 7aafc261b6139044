#include "protocol/telescope/mounting.hpp"

#include "protocol/telescope/checks.hpp"

namespace starcat::protocol {

void check(const Mounting& mount) {
  if (mount.type == MountType::equatorial && mount.focus != Focus::cassegrain) {
    fail(ErrorCode::bad_request, "a Nasmyth focus needs a mount of type altaz");
  }
  check_angle("the rotator's zero", mount.zero_deg);
  if (!mount.travel) return;
  const auto [from, to] = *mount.travel;
  check_range("the start of the rotator's travel", from, -max_travel_deg, max_travel_deg,
              "degrees");
  check_range("the end of the rotator's travel", to, -max_travel_deg, max_travel_deg, "degrees");
  if (from > to) {
    fail(ErrorCode::bad_request,
         "the rotator's travel runs from {} down to {}; give the lower reading first, and do not "
         "wrap them",
         from, to);
  }
}

bool has_rotator(const Mounting& mount) {
  return !mount.travel || mount.travel->from_deg < mount.travel->to_deg;
}

double mount_angle_deg(const Mounting& mount, const Aspect& aspect) {
  if (mount.type == MountType::equatorial) return aspect.north_deg;
  if (mount.focus == Focus::cassegrain) return aspect.zenith_deg();
  return aspect.zenith_deg() +
         (mount.focus == Focus::nasmyth_right ? 1 : -1) * aspect.elevation_deg;
}

double reading_deg(const Mounting& mount, double mount_angle_deg, double position_angle_deg) {
  return mount.zero_deg + (mount.reversed ? -1 : 1) * (position_angle_deg - mount_angle_deg);
}

double position_angle_deg(const Mounting& mount, double mount_angle_deg, double reading_deg) {
  return mount_angle_deg + (mount.reversed ? -1 : 1) * (reading_deg - mount.zero_deg);
}

}  // namespace starcat::protocol
