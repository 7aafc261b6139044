#include "daemon/follow/follower.hpp"

#include <doctest/doctest.h>

#include "tests/unit/scratch.hpp"

namespace starcat {
namespace {

using protocol::MountState;
using test::error_of;
using test::mentions;

constexpr double tonight = 1.8e9;

starcat_pointing at(double dec_deg, std::uint32_t state = STARCAT_MOUNT_TRACKING,
                    std::uint32_t flags = 0) {
  return {.size = sizeof(starcat_pointing),
          .flags = flags,
          .state = state,
          .ra_deg = 10,
          .dec_deg = dec_deg};
}

// A follower, with all that it asked for and published.
struct Watched {
  explicit Watched(plugin::Calibration calibration = {})
      : follower(
            "mount", {protocol::Guide{.view = {"stars"}}, calibration},
            [this](const protocol::Request& request) {
              if (std::holds_alternative<protocol::AskStatus>(request.body)) {
                return protocol::Reply{protocol::Status{}};
              }
              asked.push_back(std::get<protocol::Guide>(request.body));
              return protocol::Reply{answer};
            },
            log) {}

  void report(const starcat_pointing& pointing) { follower.report(pointing, tonight); }

  protocol::Reply::Body answer = protocol::GuideStars{};
  std::vector<protocol::Guide> asked;
  std::vector<protocol::Event> events;
  EventLog log{[this](const protocol::Event& event) { events.push_back(event); }};
  Follower follower;
};

TEST_CASE("a tracking mount is published again once small moves add up") {
  Watched mount;
  for (const double mas : {0, 20, 40, 60, 80}) mount.report(at(mas / 3.6e6));
  REQUIRE(mount.events.size() == 2);
  CHECK(mount.events[1].pointing.center.lat_deg == 60 / 3.6e6);
  CHECK(mount.events[1].sequence == 2);
  CHECK(mount.asked[1].center == mount.events[1].pointing.center);
  CHECK(mount.events[1].request.value().center == mount.asked[1].center);
}

TEST_CASE("the sky drifting past an idle mount is no flood of events") {
  Watched mount;
  for (int second = 0; second < 100; ++second) {
    mount.report(at(second * 15.0 / 3600, STARCAT_MOUNT_IDLE));
  }
  CHECK(mount.events.size() == 2);
}

TEST_CASE("a slew gives its start, its target with stars, and its end with stars") {
  Watched mount;
  mount.report(at(1, STARCAT_MOUNT_SLEWING));
  mount.report(at(2, STARCAT_MOUNT_SLEWING));
  mount.report(at(9, STARCAT_MOUNT_SLEWING, STARCAT_POINTING_IS_TARGET));
  mount.report(at(3, STARCAT_MOUNT_SLEWING));
  mount.report(at(9, STARCAT_MOUNT_SLEWING, STARCAT_POINTING_IS_TARGET));
  mount.report(at(9));
  REQUIRE(mount.events.size() == 3);
  CHECK(!mount.events[0].guide);
  CHECK((mount.events[1].guide && mount.events[1].pointing.is_target));
  CHECK((mount.events[2].guide && !mount.events[2].pointing.is_target));
}

TEST_CASE("the rotator and the side of the pier give the position angle") {
  Watched mount({.zero = Angle::degrees(10), .reversed = true, .pier_flip = true});
  starcat_pointing pointing = at(0, STARCAT_MOUNT_TRACKING, STARCAT_POINTING_HAS_ROTATOR);
  pointing.rotator_deg = 30;
  mount.report(pointing);
  CHECK(mentions(mount.events.back().problem, "no pier side"));
  pointing.pier_side = STARCAT_PIER_EAST;
  mount.report(pointing);
  pointing.pier_side = STARCAT_PIER_WEST;
  mount.report(pointing);
  REQUIRE(mount.asked.size() == 2);
  CHECK(mount.asked[0].position_angle.degrees() == 340);
  CHECK(mount.asked[1].position_angle.degrees() == 160);

  pointing.rotator_deg = NAN;
  mount.report(pointing);
  CHECK(!mount.events.back().guide);
  CHECK(mentions(mount.events.back().problem, "rotator"));
}

TEST_CASE("what lies past the size of an older plugin's pointing is not read") {
  Watched mount;
  starcat_pointing pointing = at(0);
  pointing.size = offsetof(starcat_pointing, kind);
  pointing.kind = STARCAT_KIND_ALTAZ;
  mount.report(pointing);
  CHECK(mount.events.at(0).guide);
}

TEST_CASE("a refusal is the event's problem until stars are chosen again") {
  Watched mount;
  mount.answer = protocol::Failure{ErrorCode::not_found, "no such catalogue"};
  mount.report(at(0));
  CHECK(mount.events.back().problem == "no such catalogue");
  mount.answer = protocol::GuideStars{};
  mount.follower.choose_again(tonight);
  CHECK(std::get<protocol::Event>(mount.log.latest({})).guide);
  CHECK(std::holds_alternative<protocol::Failure>(mount.log.latest({"another"})));
}

TEST_CASE("a disconnection is published once, and only after a pointing") {
  Watched mount;
  const starcat_pointing gone = at(NAN, STARCAT_MOUNT_DISCONNECTED);
  for (const auto& pointing : {gone, at(5), gone, gone}) mount.report(pointing);
  REQUIRE(mount.events.size() == 2);
  CHECK(mount.events[1].pointing.state == MountState::disconnected);
  CHECK(mount.events[1].pointing.center.lat_deg == 5);
  CHECK(!mount.events[1].guide);
}

TEST_CASE("a pointing that makes no sense is refused by its fault") {
  Watched mount;
  const auto refusal = [&](auto member, std::uint32_t value) {
    starcat_pointing pointing = at(0);
    pointing.*member = value;
    return error_of([&] { mount.report(pointing); });
  };
  CHECK(mentions(refusal(&starcat_pointing::dec_deg, 91), "91"));
  CHECK(mentions(refusal(&starcat_pointing::size, 0), "size"));
  CHECK(mentions(refusal(&starcat_pointing::frame, 77), "frame 77"));
  CHECK(mentions(refusal(&starcat_pointing::state, 77), "state 77"));
  CHECK(mentions(refusal(&starcat_pointing::pier_side, 77), "side 77"));
  CHECK(mount.events.empty());
}

}  // namespace
}  // namespace starcat
