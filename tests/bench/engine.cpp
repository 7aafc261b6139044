// The store against nanoflann, in one process and on one thread. Both take degrees and give row
// numbers.
#include <nanoflann.hpp>
#include <numeric>

#include "store/formats/reader.hpp"
#include "store/search/crossmatch.hpp"
#include "tests/bench/crowded_sky.hpp"
#include "tests/bench/timing.hpp"

namespace starcat::bench {
namespace {

// nanoflann at its best: points in spatial order, and result sets that do no more than we do.
class KdTree {
 public:
  explicit KdTree(const Catalog& catalog) : cloud_(catalog), tree_(3, cloud_, {16}) {}

  void cone(Position center, Angle radius, std::vector<Row>& rows) const {
    struct Collect {
      double worstDist() const { return reach; }
      bool full() const { return true; }
      bool addPoint(double /*distance*/, Row row) {
        rows.push_back(row);
        return true;
      }
      double reach;
      std::vector<Row>& rows;
    } collect{chord(radius) * chord(radius), rows};
    rows.clear();
    find(collect, center);
  }

  Hit nearest(Position center, double chord_squared) const {
    struct Best {
      double worstDist() const { return reach; }
      bool full() const { return true; }
      bool addPoint(double distance, Row candidate) {
        if (distance < reach) *this = {distance, candidate};
        return true;
      }
      double reach;
      Row row;
    } best{chord_squared, no_row};
    find(best, center);
    return {best.row, {}, Angle::radians(2 * std::asin(std::sqrt(best.reach) / 2))};
  }

 private:
  struct Cloud {
    explicit Cloud(const Catalog& catalog) {
      points.reserve(catalog.rows());
      for (Row row = 0; row < catalog.rows(); ++row) {
        const Vector at = to_vector(catalog.position(row));
        points.push_back({at.x, at.y, at.z});
      }
    }
    std::size_t kdtree_get_point_count() const { return points.size(); }
    double kdtree_get_pt(std::size_t index, std::size_t axis) const { return points[index][axis]; }
    template <typename Bounds>
    bool kdtree_get_bbox(Bounds& /*unused*/) const {
      return false;
    }
    std::vector<std::array<double, 3>> points;
  };

  template <typename Results>
  void find(Results& results, Position center) const {
    const Vector at = to_vector(center);
    const std::array point{at.x, at.y, at.z};
    tree_.findNeighbors(results, point.data(), {});
  }

  Cloud cloud_;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud>, Cloud, 3, Row>
      tree_;
};

std::vector<Position> centers(std::size_t count) {
  std::vector<Position> positions;
  while (positions.size() < count) positions.push_back(cone_center(positions.size()));
  return positions;
}

void race_cones(const Catalog& catalog, const KdTree& tree, int arcmin, std::size_t count) {
  const std::vector<Position> places = centers(count);
  const Angle radius = Angle::arcmin(arcmin);
  std::vector<Row> ours, theirs;
  const auto our_cone = [&](Position at) { find_rows(catalog, {Region(Cone{at, radius})}, ours); };
  const auto their_cone = [&](Position at) { tree.cone(at, radius, theirs); };
  for (const Position at : places) {
    our_cone(at);
    their_cone(at);
    std::sort(theirs.begin(), theirs.end());
    require(ours == theirs, "a cone");
  }
  race(
      fmt::format("cone_{}", arcmin), count,
      [&] { std::for_each(places.begin(), places.end(), our_cone); },
      [&] { std::for_each(places.begin(), places.end(), their_cone); });
}

// Both give stars with their positions and separations.
void race_brightest(const Catalog& catalog) {
  const std::vector<Position> places = centers(100);
  const auto stars = [&](Position at, Order order, std::size_t limit) {
    return search(catalog, {Region(Cone{at, Angle::degrees(5)})}, order, limit);
  };
  for (const Position at : places) {
    std::vector<std::pair<double, Row>> all;
    for (const Hit& hit : stars(at, Order::none, no_limit))
      all.emplace_back(catalog.magnitude(hit.row), hit.row);
    const std::vector<Hit> brightest = stars(at, Order::magnitude, 20);
    require(brightest.size() == std::min<std::size_t>(20, all.size()), "how many are brightest");
    std::partial_sort(all.begin(), all.begin() + std::ssize(brightest), all.end());
    for (std::size_t i = 0; i < brightest.size(); ++i)
      require(brightest[i].row == all[i].second, "the brightest");
  }
  const auto each = [&](Order order, std::size_t limit) {
    for (const Position at : places) stars(at, order, limit);
  };
  race(
      "brightest", places.size(), [&] { each(Order::magnitude, 20); },
      [&] { each(Order::none, no_limit); });
}

// By counting, into 256 bands of declination and 256 of RA.
std::vector<std::uint32_t> sorted_over_sky(const MatchQuery& query) {
  const auto zone = [&](std::size_t i) {
    return static_cast<std::size_t>((query.dec_deg[i] + 90) * (255.0 / 180)) << 8 |
           static_cast<std::size_t>(query.ra_deg[i] * (255.0 / 360));
  };
  std::vector<std::uint32_t> starts(1 << 16), order(query.ra_deg.size());
  for (std::size_t i = 0; i < order.size(); ++i) ++starts[zone(i)];
  std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0U);
  for (std::uint32_t i = 0; i < order.size(); ++i) order[starts[zone(i)]++] = i;
  return order;
}

void race_crossmatch(const Catalog& catalog, const KdTree& tree, const Table& targets) {
  const MatchQuery query{targets.at("ra").reals(), targets.at("dec").reals(), Angle::arcsec(15)};
  const double reach = chord(query.radius) * chord(query.radius);
  Matches ours;
  std::vector<Hit> theirs;
  const auto loop = [&] {
    theirs.resize(targets.rows());
    for (const std::uint32_t i : sorted_over_sky(query)) {
      theirs[i] = tree.nearest({query.ra_deg[i], query.dec_deg[i]}, reach);
    }
  };
  race(
      "xmatch", 1, [&] { ours = crossmatch(catalog, query).value(); }, loop);
  const auto matched =
      std::ranges::count_if(theirs, [](const Hit& hit) { return hit.row != no_row; });
  require(std::ssize(ours.found.order) == matched, "how many targets match");
  for (const std::uint32_t i : ours.found.order) {
    const Hit a = ours.found.at(i), b = theirs[ours.targets[i]];
    require(std::abs((a.separation - b.separation).arcsec()) < 1e-8, "a separation");
    require(a.row == b.row || catalog.position(a.row) == catalog.position(b.row), "a match");
  }
}

}  // namespace
}  // namespace starcat::bench

int main(int argc, char** argv) try {
  using namespace starcat;
  using namespace starcat::bench;
  if (argc != 3) fail(ErrorCode::bad_request, "usage: engine STORE TARGETS.csv");
  const Catalog catalog({{default_tablespace, argv[1]}}, "sky");
  const KdTree tree(catalog);
  race_cones(catalog, tree, 1, 300'000);
  race_cones(catalog, tree, 10, 50'000);
  race_cones(catalog, tree, 60, 3'000);
  race_cones(catalog, tree, 360, 200);
  race_brightest(catalog);
  race_crossmatch(catalog, tree, read_table(argv[2]));
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
