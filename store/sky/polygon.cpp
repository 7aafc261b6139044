// Every formula here works on differences between nearby vectors, so a polygon a milliarcsecond
// across is as exact as one that covers a quarter of the sky.
#include <algorithm>

#include "store/error.hpp"
#include "store/sky/outline.hpp"
#include "store/work/budget.hpp"

namespace starcat {
namespace {

constexpr double tolerance = edge_tolerance.radians();

struct Edge {
  Edge(Vector start, Vector end)
      : from(start),
        to(end),
        normal(normalized(cross(end + start, end - start))),
        leaving(cross(normal, from)),
        returning(cross(to, normal)) {}

  double side(Vector v) const { return dot(v - from, normal); }

  // At most the angle to the nearest point of the edge, and equal to it close by.
  double distance(Vector v) const {
    if (dot(v - from, leaving) >= 0 && dot(v - to, returning) >= 0) return std::abs(side(v));
    return std::min(length(v - from), length(v - to));
  }

  bool straddles(const Edge& other) const {
    const double first = side(other.from), second = side(other.to);
    return std::min(first, second) < -tolerance && std::max(first, second) > tolerance;
  }

  // Two great circles meet twice. The arcs cross if they reach the same one of the two points.
  bool crosses(const Edge& other) const {
    return straddles(other) && other.straddles(*this) &&
           (side(other.from) > 0) == (other.side(to) > 0);
  }

  Vector from, to, normal, leaving, returning;
};

// A vertex given twice in a row, as when the first closes the list, counts once.
std::vector<Edge> edges_of(const Polygon& polygon) {
  const auto same = [](Vector a, Vector b) { return length(a - b) <= tolerance; };
  std::vector<Vector> corners;
  for (const Position vertex : polygon.vertices) {
    const Vector corner = to_vector(checked_position(vertex));
    if (corners.empty() || !same(corner, corners.back())) corners.push_back(corner);
  }
  while (corners.size() > 1 && same(corners.front(), corners.back())) corners.pop_back();
  if (corners.size() < 3) {
    fail(ErrorCode::bad_request, "the polygon has no area: give at least three different vertices");
  }
  std::vector<Edge> edges;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Vector next = corners[(i + 1) % corners.size()];
    if (length(corners[i] + next) < 1e-9) {
      fail(ErrorCode::bad_request,
           "edge {} of the polygon joins opposite points of the sky; add a vertex between", i + 1);
    }
    edges.emplace_back(corners[i], next);
  }
  return edges;
}

void check_simple(const std::vector<Edge>& edges) {
  // The edge nearest to a right angle long fixes its great circle best.
  const Edge& surest = *std::min_element(edges.begin(), edges.end(), [](auto& a, auto& b) {
    return length(cross(a.from, a.to)) > length(cross(b.from, b.to));
  });
  if (std::all_of(edges.begin(), edges.end(),
                  [&](const Edge& edge) { return std::abs(surest.side(edge.to)) <= tolerance; })) {
    fail(ErrorCode::bad_request, "the polygon has no area: its vertices lie on one great circle");
  }
  for (std::size_t i = 0; i < edges.size(); ++i) {
    spend(8 * edges.size());
    for (std::size_t j = 0; j < edges.size(); ++j) {
      if (i == j || (j + 1) % edges.size() == i) continue;
      const Edge &edge = edges[i], &other = edges[j];
      const bool touches =
          std::abs(edge.side(other.to)) <= tolerance && edge.distance(other.to) <= tolerance;
      if (touches || edge.crosses(other)) {
        fail(ErrorCode::bad_request,
             "the polygon crosses itself: edge {} meets edge {}; list the vertices in order round "
             "it",
             i + 1, j + 1);
      }
    }
  }
}

class PolygonOutline : public Outline {
 public:
  explicit PolygonOutline(const Polygon& polygon) : edges_(edges_of(polygon)) {
    check_simple(edges_);
  }

  // The triangles that the edges make with the point opposite `v` add up to the area of the side
  // that `v` is not on. So `v` is on the smaller side when they cover over half the sky.
  double depth(Vector v) const override {
    spend(50 * edges_.size());
    double half_area = 0, nearest = 2;
    for (const Edge& edge : edges_) {
      const Vector a = edge.from - v, b = edge.to - v;
      half_area += std::atan2(dot(v, cross(a, b)), dot(a, b));
      nearest = std::min(nearest, edge.distance(v));
    }
    return std::abs(half_area) > std::numbers::pi ? nearest : -nearest;
  }

  Ring bounds() const override {
    Vector sum;
    for (const Edge& edge : edges_) sum = sum + edge.from;
    Ring ring{length(sum) > 1e-6 ? normalized(sum) : edges_.front().from, {}};
    for (const Edge& edge : edges_) {
      ring.outer = std::max(ring.outer, separation(ring.center, edge.from));
    }
    // Only a cap under a hemisphere holds the edges between the vertices that it holds.
    if (ring.outer > Angle::degrees(89)) ring.outer = half_turn;
    return ring;
  }

 private:
  std::vector<Edge> edges_;
};

}  // namespace

std::shared_ptr<const Outline> outline_of(const Polygon& polygon) {
  return std::make_shared<PolygonOutline>(polygon);
}

}  // namespace starcat
