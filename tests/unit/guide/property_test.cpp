// The selector against brute force, on seeded skies and instruments.
#include <doctest/doctest.h>

#include <random>
#include <set>

#include "tests/unit/guide/brute_force.hpp"

namespace starcat::test {
namespace {

using namespace protocol;
using Lists = BruteForce::Lists;

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}
  double real(double low, double high) { return low + (high - low) * (engine_() / 0x1p32); }
  int whole(int low, int high) { return static_cast<int>(std::floor(real(low, high + 1))); }
  bool chance(double probability) { return real(0, 1) < probability; }
  double magnitude(int low, int high) { return whole(low * 10, high * 10) / 10.0; }
  Offset offset(double most) { return {real(-most, most), real(-most, most)}; }
  Position near(Position center, double arcsec) {
    const Offset step = offset(arcsec);
    return offset_from(center, step.x_arcsec, step.y_arcsec);
  }

 private:
  std::mt19937 engine_;
};

struct Patch {
  Position center;
  int count = 0;
  std::vector<KnownStar> stars = {};
};

// Patches of stars far apart. The last is too dense for its stars to be counted unasked.
struct World {
  std::vector<Patch> patches{{{0, 90}, 60},      {{211, -90}, 60},  {{0, 0}, 60},
                             {{359.99, 61}, 60}, {{0.02, -35}, 25}, {{180, 20}, 10},
                             {{97, -72}, 100},   {{266, -29}, 500}};
  Sky sky{scatter()};

  World() {
    for (Patch& patch : patches) {
      for (KnownStar& star : patch.stars) {
        star.row = sky.catalog().find_id(std::to_string(star.id)).front();
      }
    }
  }

  std::vector<TestStar> scatter() {
    Dice dice(1);
    std::vector<TestStar> all;
    for (Patch& patch : patches) {
      for (int i = 0; i < patch.count; ++i) {
        const bool is_companion = i > 0 && dice.chance(0.15);
        TestStar star{
            is_companion ? dice.near(all.back().position, 15) : dice.near(patch.center, 700),
            dice.chance(0.03) ? NAN : dice.magnitude(5, 16),
            dice.chance(0.1) ? NAN : dice.magnitude(5, 16), dice.chance(0.1) ? 1 : 0};
        if (dice.chance(0.3)) star.motion = {dice.real(-2000, 2000), dice.real(-2000, 2000)};
        patch.stars.push_back({star, static_cast<int>(all.size())});
        all.push_back(star);
      }
    }
    return all;
  }
};

const World& world() {
  static const World made;
  return made;
}

PatrolShape random_shape(Dice& dice, double size) {
  const Offset center = dice.chance(0.3) ? Offset() : dice.offset(400);
  const double radius = dice.real(0.4, 1) * size;
  const double inner = dice.chance(0.5) ? radius * dice.real(0.1, 0.8) : 0;
  switch (dice.whole(0, 3)) {
    case 0: return PatrolArc{center, radius, inner};
    case 1: return PatrolArc{center, radius, inner, dice.real(-180, 180), dice.real(-180, 180)};
    case 2: return PatrolBox{center, 2 * radius, dice.real(0.5, 2) * size, dice.real(-90, 90)};
    default: break;
  }
  PatrolPolygon star_shaped;
  const int count = dice.whole(3, 7) * (dice.chance(0.5) ? 1 : -1);  // either winding
  for (int i = 0; i < std::abs(count); ++i) {
    const double bearing = 2 * std::numbers::pi * (i + dice.real(0, 0.4)) / count;
    const double reach = dice.real(0.3, 1.5) * size;
    star_shaped.vertices.push_back(
        {center.x_arcsec + reach * std::sin(bearing), center.y_arcsec + reach * std::cos(bearing)});
  }
  return star_shaped;
}

Probe random_probe(Dice& dice, int number) {
  Probe probe{.name = std::to_string(number),
              .mirror_x = dice.chance(0.25),
              .mirror_y = dice.chance(0.25),
              .band = dice.chance(0.2) ? "red" : "",
              .required = dice.chance(0.7)};
  for (int i = dice.whole(1, 3); i > 0; --i) probe.field.push_back(random_shape(dice, 350));
  for (int i = dice.whole(-1, 2); i > 0; --i) probe.exclude.push_back(random_shape(dice, 150));
  if (dice.chance(0.7)) probe.brightest = dice.magnitude(5, 9);
  if (dice.chance(0.9)) probe.faintest = dice.magnitude(9, 13);
  if (dice.chance(0.7)) probe.isolation = {dice.real(5, 50), dice.magnitude(0, 4)};
  if (dice.chance(0.3)) probe.isolation.glare = {{dice.magnitude(6, 8), dice.real(50, 150)}};
  return probe;
}

Guide random_request(Dice& dice, const Patch& patch) {
  Instrument instrument{.min_separation_arcsec = dice.chance(0.5) ? dice.real(50, 600) : 0};
  for (int i = dice.whole(1, patch.count > 100 ? 2 : 4); i > 0; --i) {
    instrument.probes.push_back(random_probe(dice, i));
  }
  Guide request{.view = {.epoch = JulianYear{dice.real(1990, 2050)}},
                .center = dice.chance(0.3) ? patch.center : dice.near(patch.center, 200),
                .field = instrument,
                .extinction_mag = dice.chance(0.3) ? dice.magnitude(0, 2) : 0,
                .any_quality = dice.chance(0.2),
                .position_angle = Angle::degrees(dice.real(-360, 360)),
                .drift = dice.chance(0.35) ? dice.offset(150) : Offset(),
                .limit = static_cast<std::uint32_t>(dice.whole(1, 4)),
                .explain = dice.chance(0.2)};
  for (int i = dice.whole(-3, 3); i > 0; --i) request.dithers.push_back(dice.offset(60));
  for (int i = dice.whole(-5, 8); i > 0; --i) {
    request.exclude_ids.push_back(std::to_string(patch.stars[dice.whole(0, patch.count - 1)].id));
  }
  return request;
}

std::map<std::string, std::uint64_t> counts_of(const guide::ProbeSelection& probe) {
  std::map<std::string, std::uint64_t> counts;
  for (std::size_t i = 0; i < guide::reason_count; ++i) {
    const std::string reason(guide::reason_name(static_cast<guide::Reason>(i)));
    if (probe.counts[i] > 0) counts[reason] = probe.counts[i];
  }
  return counts;
}

bool has_no_star(const Lists& hands) {
  return std::ranges::all_of(hands, [](const auto& hand) { return hand.empty(); });
}

// At the selection's own angle, which brute force takes on trust.
Lists check_stars(const guide::Selection& selection, const BruteForce& brute,
                  const Guide& request) {
  const double angle = selection.position_angle_deg;
  Lists hands = brute.hands(brute.suitable(angle), request.limit);
  CHECK(selection.problem.empty() == (brute.score(hands)[0] == 0 && !has_no_star(hands)));
  for (std::size_t probe = 0; probe < hands.size(); ++probe) {
    const guide::ProbeSelection& found = selection.probes[probe];
    std::vector<int> expected;
    for (const BruteForce::Seen* star : hands[probe]) expected.push_back(star->known.id);
    REQUIRE(world().sky.ids(found) == expected);
    for (std::size_t rank = 0; rank < expected.size(); ++rank) {
      const Offset focal = brute.focal(*hands[probe][rank], angle);
      CHECK(length(found.stars[rank].focal - guide::to_point(focal)) < 1e-6);
    }
    if (request.rotation == Rotation::free && has_no_star(hands)) continue;  // counted at any angle
    CHECK(counts_of(found) == brute.rejections(probe, hands, angle, found.report.counted_all));
  }
  return hands;
}

// Each star is usable all through its range, and not just outside it. Returns what the first
// stars' ranges share, in degrees from the chosen angle.
guide::AngleRange check_ranges(const guide::Selection& selection, const BruteForce& brute,
                               const Lists& hands, guide::AngleRange rotator) {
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

TEST_CASE("at a fixed or flipped angle, stars and counts are those of brute force") {
  std::set<std::string> outcomes;
  for (unsigned seed = 0; seed < 1000; ++seed) {
    CAPTURE(seed);
    Dice dice(seed);
    const Patch& patch = world().patches[seed % 25 == 0 ? 7 : seed % 7];
    Guide request = random_request(dice, patch);
    if (dice.chance(0.3)) request.rotation = Rotation::flip;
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
  CHECK(outcomes.size() == guide::reason_count + 1);  // both of those, and all but `filtered`
}

TEST_CASE("a free angle is never worse than a sweep in steps of 0.1 degree") {
  for (unsigned seed = 0; seed < 200; ++seed) {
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
    const Lists hands = check_stars(selection, brute, request);
    const guide::AngleRange shared = check_ranges(selection, brute, hands, rotator);
    CHECK(std::abs(shared.middle()) < 1e-6);

    const BruteForce::Score score = brute.score(hands);
    const auto is_there = [](const auto& hand, const auto& list) {
      return hand.empty() || std::ranges::count(list, hand.front()) > 0;
    };
    Lists previous;
    bool has_chosen = false;
    int run = 0, longest_run = 0;  // of steps at which the chosen stars are all usable
    for (Lists& suitable : brute.sweep(rotator)) {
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

}  // namespace starcat::test
