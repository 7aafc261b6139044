#include <doctest/doctest.h>

#include "plugins/indi/mount.hpp"

namespace starcat::indi {
namespace {

using enum Notice::Kind;

Notice position(const char* property, const char* state, double hours,
                Notice::Kind kind = updated) {
  return {kind, "Mount", property, state, {{"RA", hours}, {"DEC", 20}}};
}

TEST_CASE("a target counts from its update until the slew ends") {
  Mount mount("Mount", "");
  mount.hear(position("TARGET_EOD_COORD", "Idle", 0, defined));
  mount.hear(position("EQUATORIAL_EOD_COORD", "Busy", 1));
  CHECK(mount.pointing().flags == 0);

  mount.hear(position("TARGET_EOD_COORD", "Idle", 6));
  CHECK(mount.pointing().flags == STARCAT_POINTING_IS_TARGET);
  CHECK(mount.pointing().ra_deg == 90);

  mount.hear(position("EQUATORIAL_EOD_COORD", "Ok", 6));
  mount.hear(position("EQUATORIAL_EOD_COORD", "Busy", 7));
  CHECK(mount.pointing().flags == 0);
  CHECK(mount.pointing().ra_deg == 105);
}

TEST_CASE("J2000 coordinates are used only by a mount that has no others") {
  Mount mount("Mount", "");
  mount.hear(position("EQUATORIAL_COORD", "Ok", 1));
  CHECK(mount.pointing().frame == STARCAT_FRAME_ICRS);
  mount.hear(position("EQUATORIAL_EOD_COORD", "Ok", 2));
  mount.hear(position("EQUATORIAL_COORD", "Ok", 3));
  CHECK(mount.pointing().frame == STARCAT_FRAME_APPARENT);
  CHECK(mount.pointing().ra_deg == 30);
}

TEST_CASE("a device that is deleted is missing, and other devices are ignored") {
  Mount mount("Mount", "Rotator");
  mount.hear(position("EQUATORIAL_EOD_COORD", "Ok", 1));
  CHECK(mount.missing() == "Rotator");
  mount.hear({defined, "Rotator", "ABS_ROTATOR_ANGLE", "Ok", {{"ANGLE", 45}}});
  CHECK(!mount.hear({deleted, "Camera", ""}));
  CHECK(mount.missing().empty());
  CHECK(mount.pointing().rotator_deg == 45);

  mount.hear({deleted, "Mount", ""});
  CHECK(mount.missing() == "Mount");
  CHECK(mount.pointing().state == STARCAT_MOUNT_DISCONNECTED);
}

}  // namespace
}  // namespace starcat::indi
