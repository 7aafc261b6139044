// The part of the focal plane that one probe can reach.
#pragma once

#include <vector>

#include "daemon/guide/plane.hpp"

namespace starcat::guide {

// A probe's shapes less its exclusions, mirrored. Every edge belongs to its shape, so the edge of
// an exclusion is outside the field.
class PatrolField {
 public:
  // The probe must have passed protocol::check.
  explicit PatrolField(const protocol::Probe& probe);

  bool contains(Point point) const;
  // Whether it holds every point of the path.
  bool contains(Segment path) const;

  // The field's boundary lies on these, though they may also run through and beyond it.
  const std::vector<Segment>& edges() const { return edges_; }
  const std::vector<Circle>& rims() const { return rims_; }
  // Every point at which those end or meet. Takes time quadratic in their number.
  std::vector<Point> corners() const;

  // Bounds, which take no account of exclusions.
  Circle enclosing_circle() const;
  double nearest_to_axis() const;
  double farthest_from(Point point) const;

 private:
  struct Arc {
    Circle outer;
    double inner = 0;
    Point start, end;  // headings
    double sweep = 360;

    bool faces(Point direction) const;
    bool contains(Point point) const;
  };
  struct Shapes {
    std::vector<Arc> arcs;
    std::vector<std::vector<Segment>> polygons;

    bool contains(Point point) const;
  };

  void add(const protocol::PatrolShape& shape, Point mirror, Shapes& shapes);
  void add_arc(const protocol::PatrolArc& arc, Point mirror, Shapes& shapes);
  void add_polygon(const std::vector<protocol::Offset>& vertices, Point mirror, Shapes& shapes);

  Shapes included_, excluded_;
  std::vector<Segment> edges_;
  std::vector<Circle> rims_;
};

}  // namespace starcat::guide
