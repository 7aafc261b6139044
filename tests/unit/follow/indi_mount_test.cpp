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

TEST_CASE("a target that no slew follows is not taken for that of a later one") {
  Mount mount("Mount", "");
  mount.hear(position("EQUATORIAL_EOD_COORD", "Ok", 1));
  mount.hear(position("TARGET_EOD_COORD", "Ok", 6));
  Notice busy = position("EQUATORIAL_EOD_COORD", "Busy", 2);
  bool is_target = false;
  SUBCASE("at once, it is") { is_target = true; }
  SUBCASE("a minute later") { busy.time += std::chrono::minutes(1); }
  SUBCASE("parking") { mount.hear({updated, "Mount", "TELESCOPE_PARK", "Busy", {{"PARK", 1}}}); }
  SUBCASE("the paddle") {
    mount.hear({updated, "Mount", "TELESCOPE_MOTION_NS", "Busy", {{"MOTION_NORTH", 1}}});
  }
  SUBCASE("after the paddle stopped") { mount.hear(position("TARGET_EOD_COORD", "Ok", 1)); }
  SUBCASE("after a refusal") { mount.hear(position("EQUATORIAL_EOD_COORD", "Alert", 1)); }
  mount.hear(busy);
  CHECK(mount.pointing().flags == (is_target ? STARCAT_POINTING_IS_TARGET : 0));
}

TEST_CASE("0, 0 is a placeholder only until the first reading") {
  Mount mount("Mount", "");
  const auto state_at = [&](const char* light, double hours, double degrees) {
    mount.hear(
        {updated, "Mount", "EQUATORIAL_EOD_COORD", light, {{"RA", hours}, {"DEC", degrees}}});
    return mount.pointing().state;
  };
  CHECK(state_at("Idle", 0, 0) == STARCAT_MOUNT_DISCONNECTED);
  CHECK(state_at("Idle", 0.0003, 1e-5) == STARCAT_MOUNT_DISCONNECTED);
  CHECK(state_at("Ok", 0, 0) == STARCAT_MOUNT_DISCONNECTED);
  CHECK(state_at("Idle", 0, 90) == STARCAT_MOUNT_IDLE);
  CHECK(state_at("Ok", 0, 0) == STARCAT_MOUNT_TRACKING);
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
  CHECK(mount.trouble().value().device == "Rotator");
  mount.hear({defined, "Rotator", "ABS_ROTATOR_ANGLE", "Ok", {{"ANGLE", 45}}});
  CHECK(!mount.hear({deleted, "Camera", ""}));
  CHECK(!mount.trouble());
  CHECK(mount.pointing().rotator_deg == 45);

  mount.hear({deleted, "Mount", ""});
  CHECK(mount.trouble().value().device == "Mount");
  CHECK(mount.pointing().state == STARCAT_MOUNT_DISCONNECTED);
}

}  // namespace
}  // namespace starcat::indi
