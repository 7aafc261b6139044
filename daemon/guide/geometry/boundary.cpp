#include "daemon/guide/geometry/boundary.hpp"

#include "daemon/guide/geometry/angles.hpp"
#include "store/error.hpp"
#include "store/work/budget.hpp"

namespace starcat::guide {
namespace {

// A corner this close to a curve is on it, and a piece shorter than this is no piece.
constexpr double hair_arcsec = 1e-6;
// How far to either side of a curve the region is looked for.
constexpr double probe_arcsec = 1e-5;

// Where along a piece that is done. At the very middle another shape is likely to touch it.
constexpr double near_middle = 0.4711;

Point unit(Point a) { return a * (1 / length(a)); }

}  // namespace

Boundary::Boundary(std::span<const Segment> edges, std::span<const Circle> rims,
                   std::span<const Point> corners, const Contains& contains) {
  if (corners.size() > max_boundary_corners) {
    fail(ErrorCode::too_large,
         "the shapes cross each other too often for a margin or a shadow; use simpler ones");
  }
  spend(5 * (edges.size() + rims.size()) * corners.size());
  sides_.reserve(edges.size());
  for (std::size_t i = 0; i < edges.size(); ++i) {
    add_edge(edges[i], edges.first(i), corners, contains);
  }
  for (std::size_t i = 0; i < rims.size(); ++i) {
    const auto is_same = [&](Circle other) {
      return length(other.center - rims[i].center) + std::abs(other.radius - rims[i].radius) <
             hair_arcsec;
    };
    if (std::ranges::none_of(rims.first(i), is_same)) add_rim(rims[i], corners, contains);
  }
}

void Boundary::add_edge(Segment edge, std::span<const Segment> earlier,
                        std::span<const Point> corners, const Contains& contains) {
  const double span = length(edge.step());
  const Point along = edge.step() * (1 / span), aside = perpendicular(along) * probe_arcsec;
  std::vector<double> cuts;  // distances from its start
  for (const Point corner : corners) {
    const double gone = dot(corner - edge.from, along);
    const bool is_between = gone > hair_arcsec && gone < span - hair_arcsec;
    if (is_between && edge.touches(corner, hair_arcsec)) cuts.push_back(gone);
  }
  std::ranges::sort(cuts);
  Point from = edge.from;
  for (std::size_t i = 0; i <= cuts.size(); ++i) {
    const Segment piece{from, i < cuts.size() ? edge.from + along * cuts[i] : edge.to};
    if (length(piece.step()) < hair_arcsec) continue;
    from = piece.to;
    const Point middle = piece.at(near_middle);
    const bool is_inside = contains(middle + aside);
    const auto covers = [&](Segment other) { return other.touches(middle, hair_arcsec); };
    if (is_inside == contains(middle - aside) || std::ranges::any_of(earlier, covers)) continue;
    sides_.push_back(is_inside ? piece : Segment{piece.to, piece.from});
  }
}

void Boundary::add_rim(Circle rim, std::span<const Point> corners, const Contains& contains) {
  std::vector<double> cuts;  // bearings
  for (const Point corner : corners) {
    if (rim.touches(corner, hair_arcsec)) cuts.push_back(bearing(corner - rim.center));
  }
  std::ranges::sort(cuts);
  if (cuts.empty()) cuts.push_back(0);
  cuts.push_back(cuts.front() + 360);
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    const double sweep = cuts[i] - cuts[i - 1];
    if (sweep * radians_per_degree * rim.radius < hair_arcsec) continue;
    const Point outward = heading(cuts[i - 1] + sweep * near_middle);
    const bool is_inside = contains(rim.center + outward * (rim.radius - probe_arcsec));
    if (is_inside == contains(rim.center + outward * (rim.radius + probe_arcsec))) continue;
    bends_.push_back({rim, cuts[i - 1], sweep, is_inside});
  }
}

double Boundary::distance(Point point) const {
  spend(8 * sides_.size() + 20 * bends_.size());
  double least = HUGE_VAL;
  for (const Segment side : sides_) least = std::min(least, side.nearest(point));
  for (const auto& [circle, from, sweep, is_convex] : bends_) {
    const double to_circle = std::abs(length(point - circle.center) - circle.radius);
    if (to_circle >= least) continue;
    if (sweep >= 360 || wrapped(bearing(point - circle.center) - from) <= sweep) {
      least = to_circle;
    } else {
      least = std::min(
          {least, length(point - circle.at(from)), length(point - circle.at(from + sweep))});
    }
  }
  return least;
}

Boundary::Curves Boundary::inset(double margin, const Contains& contains) const {
  Curves curves;
  const auto add_rim_once = [&](Circle rim) {
    const auto is_same = [&](Circle other) {
      return other.radius == rim.radius && length(other.center - rim.center) < hair_arcsec;
    };
    if (rim.radius > 0 && std::ranges::none_of(curves.rims, is_same)) curves.rims.push_back(rim);
  };
  // Where the region goes on past the end of a piece, the margin bends round that end.
  const auto round_end = [&](Point end, Point onward) {
    if (contains(end + onward * (100 * probe_arcsec))) add_rim_once({end, margin});
  };
  curves.edges.reserve(sides_.size());
  for (const Segment side : sides_) {
    const Point along = unit(side.step()), inward = perpendicular(along) * margin;
    curves.edges.push_back({side.from + inward, side.to + inward});
    round_end(side.from, along * -1);
    round_end(side.to, along);
  }
  for (const auto& [circle, from, sweep, is_convex] : bends_) {
    add_rim_once({circle.center, circle.radius + (is_convex ? -margin : margin)});
    if (sweep >= 360) continue;
    round_end(circle.at(from), heading(from - 90));
    round_end(circle.at(from + sweep), heading(from + sweep + 90));
  }
  return curves;
}

std::vector<Segment> Boundary::chords() const {
  std::vector<Segment> all = sides_;
  for (const auto& [circle, from, sweep, is_convex] : bends_) {
    const int count = static_cast<int>(std::ceil(sweep / 3));
    Point previous = circle.at(from);
    for (int i = 1; i <= count; ++i) {
      const Point next = circle.at(from + sweep * i / count);
      all.push_back(is_convex ? Segment{previous, next} : Segment{next, previous});
      previous = next;
    }
  }
  return all;
}

}  // namespace starcat::guide
