// The part of the focal plane that one probe can reach.
#pragma once

#include <span>
#include <vector>

#include "daemon/guide/geometry/boundary.hpp"

namespace starcat::guide {

// A probe's shapes less its exclusions, mirrored, within its chip, and less its margin. Every edge
// belongs to its shape, so the edge of an exclusion is outside the field.
class PatrolField {
 public:
  // The probe must have passed protocol::check. `chip` is its camera's outline, if it has one.
  // Throws bad_request if the margin leaves nothing, and as Boundary does.
  explicit PatrolField(const protocol::Probe& probe, std::span<const protocol::Offset> chip = {});
  // The union of checked shapes.
  explicit PatrolField(std::span<const protocol::PatrolShape> shapes);

  bool contains(Point point) const;
  // Whether it holds every point of the path.
  bool contains(Segment path) const;

  // The field's boundary lies on these, though they may also run through and beyond it.
  const std::vector<Segment>& edges() const { return edges_; }
  const std::vector<Circle>& rims() const { return rims_; }
  // Every point at which those end or meet. Takes time quadratic in their number.
  std::vector<Point> corners() const;
  Boundary boundary() const;

  // Bounds, which take no account of exclusions or the margin.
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
  void add_polygon(std::span<const protocol::Offset> vertices, Point mirror, Shapes& shapes);
  void keep_margin(double arcsec);
  bool is_empty() const;

  Shapes included_, excluded_;
  Shapes chip_;  // only where it cuts other shapes
  double margin_ = 0;
  Boundary boundary_;  // before the margin, if there is one
  std::vector<Segment> edges_;
  std::vector<Circle> rims_;
};

}  // namespace starcat::guide
