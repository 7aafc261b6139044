// The true edge of a region that is made of several shapes.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "daemon/guide/geometry/plane.hpp"

namespace starcat::guide {

inline constexpr std::size_t max_boundary_corners = 4096;

// Where two shapes abut or overlap there is no edge, so no margin is kept there and no area is
// counted twice.
class Boundary {
 public:
  using Contains = std::function<bool(Point)>;
  struct Curves {
    std::vector<Segment> edges;
    std::vector<Circle> rims;
  };

  Boundary() = default;
  // Keeps those parts of the curves that have the region on one side alone. `corners` are where
  // they end or meet; throws too_large for too many.
  Boundary(std::span<const Segment> edges, std::span<const Circle> rims,
           std::span<const Point> corners, const Contains& contains);

  double distance(Point point) const;
  // Curves that hold every point of the region that is exactly `margin` from here.
  Curves inset(double margin, const Contains& contains) const;
  // With each arc as chords of at most 3 degrees. The region lies towards the perpendicular of each
  // one's step.
  std::vector<Segment> chords() const;

 private:
  struct Bend {
    Circle circle;
    double from = 0, sweep = 360;  // bearings
    bool is_convex = true;         // the region is inside the circle
  };

  void add_edge(Segment edge, std::span<const Segment> earlier, std::span<const Point> corners,
                const Contains& contains);
  void add_rim(Circle rim, std::span<const Point> corners, const Contains& contains);

  std::vector<Segment> sides_;  // directed as `chords` are
  std::vector<Bend> bends_;
};

}  // namespace starcat::guide
