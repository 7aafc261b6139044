#include "store/search/search.hpp"

#include <doctest/doctest.h>

#include <algorithm>

#include "store/index/vector_targets.hpp"
#include "store/search/crossmatch.hpp"
#include "tests/unit/catalog/brute_force.hpp"
#include "tests/unit/trials.hpp"

namespace starcat::test {
namespace {

Shape random_shape(Dice& dice, Position hub) {
  const auto size = [&](double most_deg) {
    return Angle::degrees(dice.one_in(2) ? dice.log_between(1 / 3.6e6, most_deg)
                                         : dice.log_between(0.5, most_deg));
  };
  const Angle angle = Angle::degrees(dice.between(-360, 360)), reach = size(100);
  switch (dice.below(7)) {
    case 0: return Cone{hub, dice.one_in(10) ? half_turn : size(180)};
    case 1: return Cone{hub, half_turn - size(90), dice.one_in(2) ? Angle{} : size(90)};
    case 2: return Cone{hub, reach, reach * dice.between(0, 1)};
    case 3: return Box{hub, reach, reach * dice.between(0.02, 1.5), angle};
    case 4: return Ellipse{hub, reach, reach * dice.between(0.02, 1.5), angle};
    case 5:
      return Rect{hub.lon_deg - size(179).degrees(),
                  std::fmod(hub.lon_deg + size(179).degrees(), 360),
                  std::max(-90.0, hub.lat_deg - reach.degrees()),
                  std::min(90.0, hub.lat_deg + size(100).degrees())};
    default: break;
  }
  Polygon polygon;  // star-shaped, so concave but never crossing itself
  const std::size_t corners = 3 + dice.below(8);
  const double winding = dice.one_in(2) ? 360 : -360;
  for (std::size_t i = 0; i < corners; ++i) {
    const double turn =
        (static_cast<double>(i) + dice.between(0, 0.4)) / static_cast<double>(corners);
    const TangentPlane plane(hub, angle + Angle::degrees(winding * turn));
    polygon.vertices.push_back(
        to_position(plane.direction({0, reach.radians() * dice.between(0.2, 2)})));
  }
  return polygon;
}

// A random filter and epoch, and what they mean.
struct Asked {
  explicit Asked(Dice& dice) {
    const auto limit = [&](double low, double high) {
      return std::round(dice.between(low, high) * 20) / 20;
    };
    if (dice.one_in(4)) filter.brightest = limit(-5, 14);
    if (dice.one_in(3)) filter.faintest = limit(14, 25);
    if (dice.one_in(5)) filter.conditions = {{"flag", Comparison::less, "2"}};
    if (dice.one_in(3))
      epoch = JulianYear{2000 + dice.log_between(1, 3000) * (dice.one_in(2) ? 1 : -1)};
  }
  bool passes(const Star& star) const {
    return (!filter.brightest || star.mag >= *filter.brightest) &&
           (!filter.faintest || star.mag <= *filter.faintest) &&
           (filter.conditions.empty() || star.flag < 2);
  }
  Position place(const Star& star) const {
    return position_at(star, epoch ? epoch->value - 2000 : 0);
  }

  Filter filter;
  std::optional<JulianYear> epoch;
};

Position random_hub(Dice& dice, std::span<const Star> stars, const Asked& asked) {
  if (stars.empty() || dice.one_in(6)) return dice.anywhere();
  const Position star = asked.place(stars[dice.below(stars.size())]);
  return dice.one_in(2) ? star : dice.near(star, Angle::mas(dice.log_between(1, 1e6)));
}

// Each ranked search must be the head of the whole answer, sorted.
void check_orders(const Catalog& catalog, std::span<const Star> stars, const Query& query,
                  std::size_t limit) {
  std::vector<Hit> all = search(catalog, query);
  const auto head = [&] { return rows_of(std::span(all).first(std::min(limit, all.size()))); };
  CHECK(rows_of(search(catalog, query, Order::none, limit)) == head());
  if (!all.empty()) {
    CHECK(in_row_order(catalog, query, no_limit, {all[all.size() / 2].row}).found.order.size() ==
          all.size() - all.size() / 2 - 1);
  }
  std::vector<double> magnitudes(catalog.rows());
  const std::vector<std::int64_t> ids = ids_of(catalog, rows_of(all));
  for (std::size_t i = 0; i < all.size(); ++i) {
    magnitudes[all[i].row] = std::isnan(stars[ids[i]].mag) ? 99 : stars[ids[i]].mag;
  }
  std::stable_sort(all.begin(), all.end(), [&](const Hit& a, const Hit& b) {
    return magnitudes[a.row] < magnitudes[b.row];
  });
  CHECK(rows_of(search(catalog, query, Order::magnitude, limit)) == head());
  std::sort(all.begin(), all.end(), nearer);
  CHECK(rows_of(search(catalog, query, Order::separation, limit)) == head());
}

// Returns how many stars were found, so that the caller can tell that the trials had substance.
std::size_t try_one_shape(const Catalog& catalog, std::span<const Star> stars, Dice& dice) {
  const Asked asked(dice);
  const Position hub = random_hub(dice, stars, asked);
  const Shape shape = random_shape(dice, hub);
  const Query query{Region(shape), asked.filter, asked.epoch};
  std::vector<Row> rows;
  find_rows(catalog, query, rows);
  std::vector<bool> found(stars.size());
  for (const std::int64_t id : ids_of(catalog, rows)) found[id] = true;

  const auto margin = margin_of(shape, hub);
  std::size_t wrong = 0;
  for (std::size_t id = 0; id < stars.size(); ++id) {
    const double inside = asked.passes(stars[id]) ? margin(asked.place(stars[id])) : -1;
    wrong += std::abs(inside) > too_close_to_call && found[id] != (inside > 0) ? 1 : 0;
  }
  INFO("shape ", shape.index(), " at ", hub.lon_deg, " ", hub.lat_deg);
  CHECK(wrong == 0);
  CHECK(std::adjacent_find(rows.begin(), rows.end(), std::greater_equal<>()) == rows.end());
  with_each_vector_target([&] {
    INFO(vector_target_name());
    std::vector<Row> again;
    find_rows(catalog, query, again);
    CHECK(again == rows);
    CHECK(count(catalog, query).stars == rows.size());
  });
  check_orders(catalog, stars, query, static_cast<std::size_t>(dice.log_between(1, 300)));
  return rows.size();
}

TEST_CASE("every shape agrees with brute force, on every vector target") {
  struct Trial {
    std::size_t stars;
    std::uint32_t partition_rows;
    unsigned shapes;
  };
  for (const Trial trial :
       {Trial{0, 0, 20}, Trial{1, 0, 60}, Trial{33, 32, 60}, Trial{3000, 96, share_of(300)},
        Trial{9000, 8704, share_of(200)}, Trial{140'000, 1 << 18, 8}}) {
    INFO(trial.stars, " stars");
    const std::vector<Star> stars = awkward_sky(trial.stars, trial.stars);
    const TestStore store(stars, trial.partition_rows);
    const Catalog catalog = store.open(trial.stars == 3000 ? Residency::mapped : Residency::ram);
    Dice dice(trial.stars + 1);
    std::size_t found = 0;
    for (unsigned i = 0; i < trial.shapes; ++i) found += try_one_shape(catalog, stars, dice);
    CHECK(found >= stars.size());
  }
}

TEST_CASE("a shape in another frame holds the stars whose converted positions it holds") {
  const std::vector<Star> stars = awkward_sky(2000, 5);
  const TestStore store(stars, 640);
  const Catalog catalog = store.open();
  Dice dice(6);
  for (const Frame name : {Frame::galactic, Frame::ecliptic, Frame::b1950, Frame::apparent}) {
    const FrameConverter frame(name, JulianYear{2027});
    std::vector<Position> converted;
    for (const Star& star : stars) converted.push_back(frame.from_icrs(star.position));
    for (int trial = 0; trial < 40; ++trial) {
      const Position hub = converted[dice.below(converted.size())];
      const Shape shape = random_shape(dice, hub);
      if (std::holds_alternative<Cone>(shape)) continue;  // its radius is a true angle
      const auto margin = margin_of(shape, hub);
      const auto deeper_than = [&](double depth) {
        return std::count_if(converted.begin(), converted.end(),
                             [&](Position at) { return margin(at) > depth; });
      };
      const auto found = static_cast<std::int64_t>(count(catalog, {Region(shape, frame)}).stars);
      CHECK(found >= deeper_than(too_close_to_call));
      CHECK(found <= deeper_than(-too_close_to_call));
    }
  }
}

// The separations of the stars within reach of a target, nearest first.
std::vector<double> neighbours(std::span<const Position> places, Position target,
                               double radius_deg) {
  std::vector<double> distances;
  for (const Position place : places) {
    if (std::abs(place.lat_deg - target.lat_deg) > radius_deg * 1.01) continue;
    const double distance = distance_radians(place, target);
    if (distance <= radius_deg * radians_per_degree) distances.push_back(distance);
  }
  std::sort(distances.begin(), distances.end());
  return distances;
}

TEST_CASE("a cross-match agrees with brute force, on every vector target") {
  const std::vector<Star> stars = awkward_sky(9300, 7);
  const TestStore store(stars, 8992);
  const Catalog catalog = store.open();
  Dice dice(8);
  for (int trial = 0; trial < (is_sanitized ? 4 : 16); ++trial) {
    const Asked asked(dice);
    std::vector<Position> places;
    for (const Star& star : stars) {
      if (asked.passes(star)) places.push_back(asked.place(star));
    }
    const bool find_all = trial % 2 == 0, own_radii = trial % 4 < 2;
    const double radius_deg = trial % 8 == 3 ? 60 : dice.log_between(1e-6, 5);
    std::vector<double> ra, dec, radii, expected;
    std::vector<std::uint32_t> targets;
    for (std::uint32_t target = 0; target < 300; ++target) {
      const Position at = random_hub(dice, stars, asked);
      ra.push_back(dice.one_in(5) ? at.lon_deg - 360 : at.lon_deg);
      dec.push_back(at.lat_deg);
      if (own_radii) radii.push_back(dice.log_between(1e-6, 5));
      std::vector<double> near = neighbours(places, at, own_radii ? radii.back() : radius_deg);
      expected.insert(expected.end(), near.begin(),
                      find_all || near.empty() ? near.end() : near.begin() + 1);
      targets.resize(expected.size(), target);
    }
    REQUIRE(expected.size() > 20);
    with_each_vector_target([&] {
      INFO(vector_target_name(), ", trial ", trial);
      const Matches matches = crossmatch(catalog, {ra, dec, Angle::degrees(radius_deg), radii,
                                                   find_all, asked.filter, asked.epoch})
                                  .value();
      std::vector<std::uint32_t> matched;
      for (const std::uint32_t i : matches.found.order) matched.push_back(matches.targets[i]);
      REQUIRE(matched == targets);
      const std::vector<Hit> hits = matches.found.hits();
      const std::vector<std::int64_t> ids = ids_of(catalog, rows_of(hits));
      double worst = 0;
      for (std::size_t i = 0; i < expected.size(); ++i) {
        const double true_distance =
            distance_radians(asked.place(stars[ids[i]]), {ra[targets[i]], dec[targets[i]]});
        worst = std::max({worst, std::abs(hits[i].separation.radians() - expected[i]),
                          std::abs(true_distance - expected[i])});
      }
      CHECK(worst < too_close_to_call);
    });
  }
}

TEST_CASE("many stars at once get the very bits of one alone, on every vector target") {
  const TestStore store(awkward_sky(5000, 9));
  const Catalog catalog = store.open();
  for (const double year : {2000.0, 2026.9, 9000.0}) {
    const Query query{Region(Cone{{0.1, 89}}), {}, JulianYear{year}};
    with_each_vector_target([&] {
      INFO(vector_target_name());
      const std::vector<Hit> hits = search(catalog, query);
      CHECK(hits.size() == 5000);
      CHECK(std::ranges::all_of(hits, [&](const Hit& hit) {
        const Position alone = catalog.position(hit.row, query.epoch);
        return hit.position == alone &&
               hit.separation == separation(query.region.bounds().center, to_vector(alone));
      }));
    });
  }
}

TEST_CASE("a star exactly on an edge is inside") {
  const TestStore store(std::vector<Star>{{{10, 21}}});
  const Catalog catalog = store.open();
  const std::vector<Shape> shapes{Cone{{10, 20}, Angle::degrees(1)},
                                  Cone{{10, 20}, Angle::degrees(2), Angle::degrees(1)},
                                  Cone{{10, 21}, {}},
                                  Cone{{190, -20}, Angle::degrees(179)},
                                  Rect{10, 11, 21, 22},
                                  Rect{350, 10, 0, 21},
                                  Polygon{{{10, 20}, {10, 22}, {12, 21}}},
                                  Polygon{{{10, 21}, {11, 22}, {12, 21}}}};
  for (const Shape& shape : shapes) CHECK(count(catalog, {Region(shape)}).stars == 1);
  CHECK(count(catalog, {Region(Cone{{10, 20}, Angle::degrees(1) - Angle::mas(1e-3)})}).stars == 0);
}

TEST_CASE("two stars 1 mas apart are told apart") {
  const Position first{150.25, -33.5}, second{150.25, -33.5 + Angle::mas(1).degrees()};
  const TestStore store(std::vector<Star>{{first}, {second}});
  const Catalog catalog = store.open();
  const auto hits = search(catalog, {Region(Cone{second, Angle::mas(0.5)})});
  CHECK(ids_of(catalog, rows_of(hits)) == std::vector<std::int64_t>{1});
}

TEST_CASE("100,000 stars at one position all come back") {
  const TestStore store(std::vector<Star>(100'000, {{42, 7}}), 4096);
  const Catalog catalog = store.open();
  const Query query{Region(Cone{{42, 7}, Angle::mas(1)})};
  std::vector<std::int64_t> ids = ids_of(catalog, rows_of(search(catalog, query)));
  std::sort(ids.begin(), ids.end());
  CHECK(std::unique(ids.begin(), ids.end()) - ids.begin() == 100'000);
  CHECK(search(catalog, {Region(Cone{{200, 0}})}, Order::separation, 3).size() == 3);
  const std::vector ra{42.0}, dec{7.0};
  CHECK(crossmatch(catalog, {ra, dec, Angle::arcsec(1)})->found.order.size() == 1);
  CHECK_FALSE(crossmatch(catalog, {ra, dec, Angle::arcsec(1), {}, true}, 99'999).has_value());
}

TEST_CASE("a shape that cannot be is refused, naming the value") {
  const auto refusal = [](const Shape& shape) { return error_of([&] { Region{shape}; }); };
  CHECK(mentions(refusal(Cone{{0, 91}}), "91"));
  CHECK(mentions(refusal(Cone{{NAN, 0}}), "nan"));
  CHECK(mentions(refusal(Cone{{0, 0}, Angle::degrees(-1)}), "-1"));
  CHECK(mentions(refusal(Cone{{0, 0}, Angle::degrees(1), Angle::degrees(2)}), "inner"));
  CHECK(mentions(refusal(Box{{0, 0}, Angle::degrees(1), Angle::degrees(-3)}), "height -3"));
  CHECK(mentions(refusal(Rect{0, 1, 5, 4}), "lower first"));
  CHECK(mentions(refusal(Polygon{{{0, 1}, {0, 2}, {0, 3}}}), "no area"));
  CHECK(mentions(refusal(Polygon{{{0, 0}, {1, 1}, {0, 0}}}), "no area"));
  CHECK(mentions(refusal(Polygon{{{0, 0}, {1, 1}, {1, 0}, {0, 1}}}), "crosses itself"));
  CHECK(mentions(refusal(Polygon{{{0, 0}, {1, 1}, {2, 2}, {2, 0}, {1, 1}, {0, 2}}}),
                 "crosses itself"));
  CHECK(mentions(refusal(Polygon{{{0, 0}, {180, 0}, {90, 45}}}), "opposite"));
  CHECK(refusal(Polygon{{{0, 0}, {0, 1}, {0, 2}, {1, 1}, {0, 0}}}).empty());
}

TEST_CASE("a search past its deadline gives up") {
  const TestStore store(awkward_sky(20'000, 9));
  const Catalog catalog = store.open();
  const Allowance late{.deadline = {Deadline::Clock::now()}};
  const Budget budget(late);
  CHECK(mentions(error_of([&] { search(catalog, {Region(Cone{})}); }), "time limit"));
}

}  // namespace
}  // namespace starcat::test
