#include "plugins/kit/mount_model.hpp"

#include <doctest/doctest.h>

#include "store/sky/local/local_sky.hpp"
#include "tests/unit/scratch.hpp"

namespace starcat::plugin {
namespace {

using protocol::MountType;
using protocol::PierSide;

// 2027-01-15 08:00 UTC, when the sidereal time at this site is 0h 00m.
constexpr double moment = 1.8e9;
constexpr Site site{.latitude_deg = 45, .longitude_deg = 125.6};

starcat_pointing at_hour_angle(double degrees, std::uint32_t flags = 0) {
  return {.flags = flags,
          .state = STARCAT_MOUNT_TRACKING,
          .pier_side = STARCAT_PIER_WEST,
          .ra_deg = within_turn(-degrees),
          .dec_deg = 20};
}

protocol::Instrument mounted(protocol::Mounting mounting) { return {.mount = mounting}; }

TEST_CASE("a target's side follows its hour angle, but for an hour about the meridian") {
  for (const double latitude : {45, -30}) {
    const MountModel model({.pier_flip = true}, {}, {.site = Site{latitude, site.longitude_deg}});
    const auto side = [&](double degrees) {
      return model.aim(at_hour_angle(degrees, STARCAT_POINTING_IS_TARGET), moment)
          .pointing.pier_side;
    };
    CHECK(side(-17) == PierSide::west);
    CHECK(side(-13) == PierSide::unknown);
    CHECK(side(13) == PierSide::unknown);
    CHECK(side(17) == PierSide::east);
    CHECK(side(175) == PierSide::unknown);
  }
}

TEST_CASE(
    "the request's mounting gives back the reading, with the calibration and the flip in it") {
  for (const protocol::Mounting& mounting :
       {protocol::Mounting{.zero_deg = 12},
        protocol::Mounting{MountType::altaz, protocol::Focus::nasmyth_left, -40, true}}) {
    const MountModel model({.zero = Angle::degrees(7), .pier_flip = true}, mounted(mounting),
                           {.site = site});
    starcat_pointing pointing = at_hour_angle(-40, STARCAT_POINTING_HAS_ROTATOR);
    pointing.rotator_deg = 100;
    protocol::Guide request;
    model.direct(request, model.aim(pointing, moment));

    const Aspect aspect = LocalSky(request.center, moment, site).aspect();
    const double angle = request.position_angle.degrees();
    const double expected = mounting.reversed ? aspect.zenith_deg() - aspect.elevation_deg - 140 + 7
                                              : aspect.north_deg + 88 + 7 + 180;
    CHECK(angle == doctest::Approx(within_turn(expected)));
    const protocol::Mounting sent = std::get<protocol::Instrument>(request.field).mount.value();
    CHECK(within_turn(reading_deg(sent, mount_angle_deg(sent, aspect), angle)) ==
          doctest::Approx(100));
  }
}

TEST_CASE("a mount that contradicts the instrument or the config is not believed in silence") {
  starcat_pointing pointing = at_hour_angle(-40, STARCAT_POINTING_HAS_SITE);
  pointing.kind = STARCAT_KIND_ALTAZ;
  const MountModel equatorial({}, mounted({}), {.site = site});
  CHECK(test::mentions(equatorial.aim(pointing, moment).obstacle.value().detail, "alt-azimuth"));

  pointing.kind = STARCAT_KIND_GERMAN;
  pointing.latitude_deg = 45;
  pointing.longitude_deg = 115.6;
  const Aim aim = equatorial.aim(pointing, moment);
  CHECK(aim.own_site.value().longitude_deg == 115.6);
  CHECK(test::mentions(aim.notes.at(0), "7.07° from the config's"));
  CHECK(test::mentions(aim.notes.back(), "pier flip is off"));
}

}  // namespace
}  // namespace starcat::plugin
