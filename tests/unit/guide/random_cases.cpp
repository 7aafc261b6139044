#include "tests/unit/guide/random_cases.hpp"

#include <doctest/doctest.h>

namespace starcat::test {

using namespace protocol;
using Lists = BruteForce::Lists;

World::World() {
  for (Patch& patch : patches) {
    for (KnownStar& star : patch.stars) {
      star.row = sky.catalog().find_id(std::to_string(star.id)).front();
    }
  }
}

std::vector<TestStar> World::scatter() {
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
      star.is_variable = dice.chance(0.05);
      patch.stars.push_back({star, static_cast<int>(all.size())});
      all.push_back(star);
    }
  }
  return all;
}

const World& world() {
  static const World made;
  return made;
}

static PatrolPolygon random_polygon(Dice& dice, Offset center, double size) {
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

PatrolShape random_shape(Dice& dice, double size) {
  const Offset center = dice.chance(0.3) ? Offset() : dice.offset(400);
  const double radius = dice.real(0.4, 1) * size;
  const double inner = dice.chance(0.5) ? radius * dice.real(0.1, 0.8) : 0;
  switch (dice.whole(0, 3)) {
    case 0: return PatrolArc{center, radius, inner};
    case 1: return PatrolArc{center, radius, inner, dice.real(-180, 180), dice.real(-180, 180)};
    case 2: return PatrolBox{center, 2 * radius, dice.real(0.5, 2) * size, dice.real(-90, 90)};
    default: return random_polygon(dice, center, size);
  }
}

bool has_room(const Probe& probe, int step_arcsec) {
  for (int x = -950; x <= 950; x += step_arcsec) {
    for (int y = -950; y <= 950; y += step_arcsec) {
      if (test(probe, Spot(y, x)).inside) return true;
    }
  }
  return false;
}

static Probe random_probe(Dice& dice, int number) {
  Probe probe{.name = std::to_string(number),
              .mirror_x = dice.chance(0.25),
              .mirror_y = dice.chance(0.25),
              .band = dice.chance(0.7)   ? ""
                      : dice.chance(0.5) ? "red"
                                         : "red,mag",
              .required = dice.chance(0.7)};
  for (int i = dice.whole(1, 3); i > 0; --i) probe.field.push_back(random_shape(dice, 350));
  for (int i = dice.whole(-1, 2); i > 0; --i) probe.exclude.push_back(random_shape(dice, 150));
  if (dice.chance(0.7)) probe.brightest = dice.magnitude(5, 9);
  if (dice.chance(0.9)) probe.faintest = dice.magnitude(9, 13);
  if (dice.chance(0.7)) probe.isolation = {dice.real(5, 50), dice.magnitude(0, 4)};
  if (dice.chance(0.3)) probe.isolation.glare = {{dice.magnitude(6, 8), dice.real(50, 150)}};
  if (dice.chance(0.4)) {
    probe.field.resize(1);
    probe.margin_arcsec = dice.real(1, 20);
    if (!has_room(probe, 50)) probe.margin_arcsec = 0;
  }
  if (dice.chance(0.4)) probe.classes = {dice.magnitude(7, 9), dice.magnitude(9, 11)};
  if (dice.chance(0.2)) probe.keep_out = {random_shape(dice, 200)};
  return probe;
}

Guide random_request(Dice& dice, const Patch& patch) {
  Instrument instrument{.min_separation_arcsec = dice.chance(0.5) ? dice.real(50, 600) : 0};
  for (int i = dice.whole(1, patch.count > 100 ? 2 : 4); i > 0; --i) {
    instrument.probes.push_back(random_probe(dice, i));
  }
  if (instrument.probes.size() > 2 && dice.chance(0.5)) {
    instrument.groups = {{2, {"1", "2", "3"}}};
    for (Probe& probe : instrument.probes) probe.required = probe.name == "4";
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
  request.dithers_only = !request.dithers.empty() && dice.chance(0.4);
  if (dice.chance(0.2)) request.keep_out = {PatrolArc{dice.offset(200), 150}};
  for (int i = dice.whole(-5, 8); i > 0; --i) {
    request.exclude_ids.push_back(std::to_string(patch.stars[dice.whole(0, patch.count - 1)].id));
  }
  return request;
}

void add_arms(Dice& dice, Guide& request) {
  auto& instrument = std::get<Instrument>(request.field);
  instrument.science = {random_polygon(dice, dice.offset(100), 400)};
  for (Probe& probe : instrument.probes) {
    if (dice.chance(0.2)) continue;
    probe.arm = Arm{dice.offset(900), dice.real(300, 700), dice.real(400, 900), dice.chance(0.5),
                    dice.real(10, 60)};
  }
  request.explain = true;  // or else the counts would stop at a star that is not the faintest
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
      CHECK(std::abs(found.stars[rank].shadow - hands[probe][rank]->shadow) < 1.5e-6);
    }
    if (request.rotation == Rotation::free && has_no_star(hands)) continue;  // counted at any angle
    CHECK(counts_of(found) == brute.rejections(probe, hands, angle, found.report.counted_all));
  }
  return hands;
}

}  // namespace starcat::test
