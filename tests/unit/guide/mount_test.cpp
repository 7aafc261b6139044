// Mounts and rotators against brute force, whose sky is ERFA's full model.
#include <doctest/doctest.h>
#include <erfam.h>

#include "tests/unit/guide/random_cases.hpp"
#include "tests/unit/trials.hpp"

namespace starcat::test {
namespace {

using namespace protocol;

// The position angle of the mount's own direction, at 600 even steps. Each is found by carrying a
// point just above the target, or just north of it, back to ICRS.
std::vector<double> mount_angles(const Guide& request, const Mounting& mount) {
  const Site site = request.site.value();
  const double days = request.unix_time_s.value() / ERFA_DAYSEC;
  const double ra = request.center.lon_deg * ERFA_DD2R, dec = request.center.lat_deg * ERFA_DD2R;
  eraASTROM astrom;
  double origins = 0, ri = 0, di = 0;
  eraApco13(2'440'587.5, days, 0, site.longitude_deg * ERFA_DD2R, site.latitude_deg * ERFA_DD2R,
            site.height_m, 0, 0, 0, 0, 0, 1, &astrom, &origins);
  eraAtciqz(ra, dec, &astrom, &ri, &di);
  std::vector<double> angles;
  for (int step = 0; step <= 600; ++step) {
    eraAper13(2'440'587.5, days + request.duration_s * step / 600 / ERFA_DAYSEC, &astrom);
    double azimuth = 0, zenith_distance = 0, unused[3], above_ra = ri, above_dec = di + 1e-5;
    eraAtioq(ri, di, &astrom, &azimuth, &zenith_distance, unused, unused + 1, unused + 2);
    if (mount.type == MountType::altaz) {
      eraAtoiq("A", azimuth, zenith_distance - 1e-5, &astrom, &above_ra, &above_dec);
    }
    eraAticq(above_ra, above_dec, &astrom, &above_ra, &above_dec);
    double angle = eraPas(ra, dec, above_ra, above_dec) * ERFA_DR2D;
    if (mount.focus == Focus::nasmyth_right) angle += 90 - zenith_distance * ERFA_DR2D;
    if (mount.focus == Focus::nasmyth_left) angle -= 90 - zenith_distance * ERFA_DR2D;
    angles.push_back(step == 0 ? angle
                               : angles.back() + std::remainder(angle - angles.back(), 360));
  }
  return angles;
}

Mounting& add_mount(Dice& dice, Guide& request, double longest_s) {
  request.site = Site{std::clamp(request.center.lat_deg + dice.real(-50, 50), -89.0, 89.0),
                      dice.real(-180, 180), dice.real(0, 4000)};
  request.unix_time_s = dice.real(1.75e9, 1.85e9);
  request.duration_s = dice.chance(0.2) ? 0 : dice.real(0, longest_s);
  Mounting mount{MountType::altaz, static_cast<Focus>(dice.whole(0, 2)), dice.real(-180, 180),
                 dice.chance(0.5)};
  if (dice.chance(0.15)) mount = {.zero_deg = mount.zero_deg, .reversed = mount.reversed};
  return std::get<Instrument>(request.field).mount.emplace(mount);
}

// Far from the Moon's path, and from the poles, where a step north is ill defined.
const Patch& patch_for(unsigned seed) { return world().patches[3 + seed % 2]; }

// How far the readings stay inside the travel, on the best turn; negative if they do not.
double room_in_travel(const Mounting& mount, guide::AngleRange swept, double angle) {
  double best = -HUGE_VAL;
  for (int turns = -5; turns <= 5; ++turns) {
    const auto reading = [&](double own) {
      return mount.zero_deg + (mount.reversed ? own - angle : angle - own) + 360 * turns;
    };
    const auto [least, most] = std::minmax({reading(swept.from), reading(swept.to)});
    best = std::max(best, std::min(least - mount.travel->from_deg, mount.travel->to_deg - most));
  }
  return best;
}

}  // namespace

TEST_CASE("a rotator stays within its travel, and no angle within it is given up") {
  std::map<std::string, int> outcomes;
  for (unsigned seed = 0; seed < share_of(300); ++seed) {
    CAPTURE(seed);
    Dice dice(seed + 5000);
    Guide request = random_request(dice, patch_for(seed));
    Mounting& mount = add_mount(dice, request, 6 * 3600);
    const double from = dice.real(-400, 100);
    const Travel travel =
        mount.travel.emplace(Travel{from, from + dice.real(20, dice.chance(0.7) ? 250 : 730)});
    auto& instrument = std::get<Instrument>(request.field);
    guide::AngleRange on_sky{0, 360};
    if (dice.chance(0.3)) {
      on_sky.from = instrument.rotator_from_deg = dice.real(-180, 0);
      on_sky.to = instrument.rotator_to_deg = on_sky.from + dice.real(200, 350);
    }
    if (seed % 4 == 0) request.rotation = Rotation::free;

    const std::vector<double> angles = mount_angles(request, mount);
    const guide::AngleRange swept{std::ranges::min(angles), std::ranges::max(angles)};
    const auto room = [&](double angle) {
      return on_sky.contains(angle) ? room_in_travel(mount, swept, angle) : -1;
    };
    guide::Selection selection;
    const std::string refusal = error_of([&] { selection = world().sky.select(request); });
    CAPTURE(refusal);
    const bool is_free = request.rotation == Rotation::free;
    ++outcomes[fmt::format("{} {}", is_free, refusal.empty())];
    if (!refusal.empty()) {
      CHECK(mentions(refusal, "the rotator"));
      for (int step = 0; step < (is_free ? 3600 : 1); ++step) {
        REQUIRE(room(request.position_angle.degrees() + step / 10.0) < 0.01);
      }
      continue;
    }
    const double angle = selection.position_angle_deg;
    REQUIRE(room(angle) > -0.01);
    const auto [start, end] = selection.rotator.value();
    const double sense = mount.reversed ? -1 : 1;
    CHECK(std::abs(std::remainder(start - mount.zero_deg - sense * (angle - angles.front()), 360)) <
          0.01);
    CHECK(std::abs(end - start + sense * (angles.back() - angles.front())) < 0.01);
    for (const double own : {swept.from, swept.to}) {
      const double reading = start - sense * (own - angles.front());
      CHECK((reading > travel.from_deg - 0.01 && reading < travel.to_deg + 0.01));
    }

    const BruteForce brute(patch_for(seed).stars, request);
    const BruteForce::Score score = brute.score(check_stars(selection, brute, request));
    if (!is_free) continue;
    int step = 0;
    BruteForce::Lists previous;
    for (BruteForce::Lists& suitable : brute.sweep({0, 360})) {
      if (room(step++ / 10.0) < 0.01 || suitable == previous) continue;
      if (brute.score(suitable) < score) REQUIRE(score <= brute.score(brute.hands(suitable, 1)));
      previous = std::move(suitable);
    }
  }
  CHECK(outcomes.size() >= (is_sanitized ? 3 : 4));
}

TEST_CASE("with no rotator, a star must stay in its field as the sky turns") {
  unsigned changed = 0;
  for (unsigned seed = 0; seed < share_of(100); ++seed) {
    CAPTURE(seed);
    Dice dice(seed + 6000);
    Guide request = random_request(dice, patch_for(seed));
    request.position_angle = {};
    Mounting& mount = add_mount(dice, request, 2 * 3600);
    mount.travel = Travel();
    if (dice.chance(0.2)) add_arms(dice, request);
    std::vector<double> turns = mount_angles(request, mount);
    const double first = turns.front();
    for (double& turn : turns) turn -= first;

    const guide::Selection selection = world().sky.select(request);
    const double expected = first + (mount.reversed ? mount.zero_deg : -mount.zero_deg);
    CHECK(std::abs(std::remainder(selection.position_angle_deg - expected, 360)) < 0.01);
    const BruteForce turning(patch_for(seed).stars, request, turns),
        held(patch_for(seed).stars, request);
    check_stars(selection, turning, request);
    const auto count = [&](const BruteForce& brute) {
      return brute.suitable(expected).front().size();
    };
    changed += count(turning) != count(held);
  }
  if (!is_sanitized) CHECK(changed > 5);  // few of the cases change
}

}  // namespace starcat::test
