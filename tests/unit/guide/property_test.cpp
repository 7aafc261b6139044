// The selector against brute force, on seeded skies and instruments.
#include <doctest/doctest.h>

#include <set>

#include "tests/unit/guide/random_cases.hpp"
#include "tests/unit/trials.hpp"

namespace starcat::test {
namespace {

using namespace protocol;

// Each star is usable all through its range, and not just outside it. Returns what the first
// stars' ranges share, in degrees from the chosen angle.
guide::AngleRange check_ranges(const guide::Selection& selection, const BruteForce& brute,
                               const BruteForce::Lists& hands, guide::AngleRange rotator) {
  guide::AngleRange shared{-360, 360};
  for (std::size_t probe = 0; probe < hands.size(); ++probe) {
    for (std::size_t rank = 0; rank < hands[probe].size(); ++rank) {
      const guide::AngleRange range = selection.probes[probe].stars[rank].usable;
      const auto stays = [&](double angle) {
        return brute.stays(probe, *hands[probe][rank], angle);
      };
      CHECK(range.contains(selection.position_angle_deg));
      for (const double part : {1e-4, 0.2, 0.4, 0.6, 0.8, 1 - 1e-4}) {
        CHECK(stays(range.from + range.width() * part));
      }
      if (range.is_full_turn()) continue;
      for (const double outside : {range.from - 1e-4, range.to + 1e-4}) {
        CHECK_FALSE((rotator.contains(outside) && stays(outside)));
      }
      if (rank > 0) continue;
      const double before = guide::wrapped(selection.position_angle_deg - range.from);
      shared = {std::max(shared.from, -before), std::min(shared.to, range.width() - before)};
    }
  }
  return shared;
}

}  // namespace

TEST_CASE("a margin is refused only if it leaves no field") {
  int refused = 0;
  for (unsigned seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    Dice dice(seed);
    const Probe probe{.field = {random_shape(dice, 350)},
                      .exclude = {random_shape(dice, 150)},
                      .margin_arcsec = dice.real(1, 100)};
    try {
      guide::PatrolField{probe};
    } catch (const Error&) {
      ++refused;
      CHECK_FALSE(has_room(probe, 10));
    }
  }
  CHECK(refused > 5);
}

TEST_CASE("at a fixed or flipped angle, stars and counts are those of brute force") {
  std::set<std::string> outcomes;
  for (unsigned seed = 0; seed < share_of(1000); ++seed) {
    CAPTURE(seed);
    Dice dice(seed);
    const Patch& patch = world().patches[seed % 25 == 0 ? 7 : seed % 7];
    Guide request = random_request(dice, patch);
    if (dice.chance(0.3)) request.rotation = Rotation::flip;
    if (dice.chance(0.3)) add_arms(dice, request);
    const BruteForce brute(patch.stars, request);
    const auto score_at = [&](double angle) {
      return brute.score(brute.hands(brute.suitable(angle), 1));
    };
    double angle = request.position_angle.degrees();
    if (request.rotation == Rotation::flip && score_at(angle + 180) < score_at(angle)) angle += 180;

    const guide::Selection selection = world().sky.select(request);
    REQUIRE(std::abs(std::remainder(selection.position_angle_deg - angle, 360)) < 1e-9);
    check_stars(selection, brute, request);
    for (const guide::ProbeSelection& probe : selection.probes) {
      for (const auto& [reason, count] : counts_of(probe)) outcomes.insert(reason);
      outcomes.insert(probe.report.counted_all ? "all counted" : "some counted");
    }
  }
  // Both of those, and every reason but `filtered` and `moon`.
  CHECK(outcomes.size() == guide::reason_count);
}

TEST_CASE("a free angle is never worse than a sweep in steps of 0.1 degree") {
  for (unsigned seed = 0; seed < share_of(200); ++seed) {
    CAPTURE(seed);
    Dice dice(seed + 1000);
    const Patch& patch = world().patches[seed % 6];
    Guide request = random_request(dice, patch);
    request.rotation = Rotation::free;
    guide::AngleRange rotator{0, 360};
    if (dice.chance(0.7)) {
      rotator.from = dice.whole(-180, 180);
      rotator.to = rotator.from + dice.whole(5, 180);
      std::get<Instrument>(request.field).rotator_from_deg = rotator.from;
      std::get<Instrument>(request.field).rotator_to_deg = std::remainder(rotator.to, 360);
    }
    const BruteForce brute(patch.stars, request);

    const guide::Selection selection = world().sky.select(request);
    REQUIRE(rotator.contains(selection.position_angle_deg));
    const BruteForce::Lists hands = check_stars(selection, brute, request);
    const guide::AngleRange shared = check_ranges(selection, brute, hands, rotator);
    CHECK(std::abs(shared.middle()) < 1e-6);

    const BruteForce::Score score = brute.score(hands);
    const auto is_there = [](const auto& hand, const auto& list) {
      return hand.empty() || std::ranges::count(list, hand.front()) > 0;
    };
    BruteForce::Lists previous;
    bool has_chosen = false;
    int run = 0, longest_run = 0;  // of steps at which the chosen stars are all usable
    for (BruteForce::Lists& suitable : brute.sweep(rotator)) {
      if (suitable != previous) {
        // No set beats that of each probe's brightest, so most angles need no search.
        if (brute.score(suitable) < score) REQUIRE(score <= brute.score(brute.hands(suitable, 1)));
        has_chosen = std::ranges::equal(hands, suitable, is_there);
        previous = std::move(suitable);
      }
      run = has_chosen ? run + 1 : 0;
      longest_run = std::max(longest_run, run);
    }
    CHECK((longest_run - 1) / 10.0 <= shared.width() + 1e-6);
  }
}

TEST_CASE("a survey of angles has, at each, the magnitude that brute force finds there") {
  unsigned served = 0, unserved = 0;
  for (unsigned seed = 0; seed < share_of(100); ++seed) {
    CAPTURE(seed);
    Dice dice(seed + 9000);
    const Patch& patch = world().patches[seed % 7];
    Guide request = random_request(dice, patch);
    request.survey_angles = true;
    const BruteForce brute(patch.stars, request);
    const AngleSurvey survey = world().sky.select(request).survey.value();
    for (int trial = 0; trial < 20; ++trial) {
      const double angle = dice.real(0, 360);
      CAPTURE(angle);
      const BruteForce::Lists hands = brute.hands(brute.suitable(angle), 1);
      std::vector<double> expected, found;
      if (brute.score(hands).front() == 0 && !has_no_star(hands)) {
        double& faintest = expected.emplace_back(-HUGE_VAL);
        for (const auto& hand : hands) {
          if (!hand.empty()) faintest = std::max(faintest, hand.front()->magnitude / 10);
        }
      }
      for (const AngleSpan& span : survey.served) {
        if (span.from_deg <= angle && angle <= span.to_deg) found.push_back(span.magnitude.value());
      }
      REQUIRE(found.size() == expected.size());
      if (!found.empty()) CHECK(found.front() == doctest::Approx(expected.front()));
      ++(found.empty() ? unserved : served);
    }
  }
  CHECK(served > share_of(100));
  CHECK(unserved > share_of(100));
}

TEST_CASE("the smallest turn from an angle is never greater than a sweep finds") {
  unsigned turned = 0;
  for (unsigned seed = 0; seed < share_of(120); ++seed) {
    CAPTURE(seed);
    Dice dice(seed + 2000);
    const Patch& patch = world().patches[4 + seed % 2];
    Guide request = random_request(dice, patch);
    const double start = dice.real(-180, 180);
    request.rotation = Rotation::free;
    request.near = Angle::degrees(start);
    guide::AngleRange rotator{start - 180, start + 180};
    if (dice.chance(0.5)) {  // so that the shorter way round is sometimes barred
      rotator = {start - dice.real(0, 20), start + dice.real(100, 179)};
      std::get<Instrument>(request.field).rotator_from_deg = rotator.from;
      std::get<Instrument>(request.field).rotator_to_deg = rotator.to;
    }
    const BruteForce brute(patch.stars, request);
    const guide::Selection selection = world().sky.select(request);
    REQUIRE(rotator.contains(selection.position_angle_deg));
    check_stars(selection, brute, request);

    const double turn = selection.problem.empty()
                            ? std::abs(std::remainder(selection.position_angle_deg - start, 360))
                            : HUGE_VAL;
    turned += turn > 1 && turn < 360;
    double angle = rotator.from;
    BruteForce::Lists previous;
    for (BruteForce::Lists& suitable : brute.sweep(rotator)) {
      if (std::abs(angle - start) < turn - 0.011 && suitable != previous) {
        const BruteForce::Lists hands = brute.hands(suitable, 1);
        REQUIRE((brute.score(hands)[0] > 0 || has_no_star(hands)));
        previous = std::move(suitable);
      }
      angle += 0.1;
    }
  }
  CHECK(turned > share_of(15));
}

TEST_CASE("with an arm, a free angle shades hardly more than the best of a sweep") {
  unsigned shaded = 0;
  for (unsigned seed = 0; seed < share_of(60); ++seed) {
    CAPTURE(seed);
    Dice dice(seed + 3000);
    const Patch& patch = world().patches[4 + seed % 2];
    Guide request = random_request(dice, patch);
    auto& instrument = std::get<Instrument>(request.field);
    const bool is_single = dice.chance(0.7);
    if (is_single) {
      instrument.probes.resize(1);
      instrument.groups.clear();
    }
    add_arms(dice, request);
    request.rotation = Rotation::free;
    const BruteForce brute(patch.stars, request);
    const guide::Selection selection = world().sky.select(request);
    const BruteForce::Score score = brute.score(check_stars(selection, brute, request));
    if (!is_single || !selection.problem.empty()) continue;
    shaded += score[3] > 0;
    for (int angle = 0; angle < 360; ++angle) {
      const BruteForce::Lists suitable = brute.suitable(angle);
      if (suitable[0].empty()) continue;
      REQUIRE(std::pair(score[2], score[3] - 5e-4) <=
              std::pair(suitable[0][0]->brightness_class, suitable[0][0]->shadow));
    }
  }
  CHECK(shaded > share_of(5));
}

TEST_CASE("a margin is kept from the true edge of shapes that overlap") {
  int in_margin = 0, on_seam = 0;
  for (unsigned seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    Dice dice(seed + 4000);
    Probe probe{
        .field = {random_shape(dice, 400), random_shape(dice, 400), random_shape(dice, 400)},
        .exclude = {random_shape(dice, 100)}};
    const Probe bare = probe;
    probe.margin_arcsec = 20;
    const guide::PatrolField field(probe);
    for (int trial = 0; trial < 200; ++trial) {
      const Offset point = dice.offset(500);
      const Verdict verdict = test(bare, spot(point));
      const bool is_held = field.contains(guide::to_point(point));
      if (!verdict.inside || verdict.clearance > 20) {
        REQUIRE(is_held == verdict.inside);
        continue;
      }
      // Whether every spoke of the disc round it stays inside. Corners may slip between them.
      const auto is_clear = [&](double radius) {
        for (int spoke = 0; spoke < 360; ++spoke) {
          if (!test_path(bare, spot(point), radius * turn(spoke)).inside) return false;
        }
        return true;
      };
      REQUIRE(is_clear(is_held ? 19.999 : 21) == is_held);
      ++(is_held ? on_seam : in_margin);
    }
  }
  CHECK((in_margin > 100 && on_seam > 50));
}

}  // namespace starcat::test
