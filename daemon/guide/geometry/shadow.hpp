// What a probe's arm hides of the science field.
#pragma once

#include <array>

#include "daemon/guide/geometry/field.hpp"

namespace starcat::guide {

// The shadow is that of the mirror and the second link. The first link lies outside the beam.
class ArmShadow {
 public:
  // Both must have passed protocol::check, and the probe must have an arm.
  ArmShadow(const protocol::Probe& probe, std::span<const protocol::PatrolShape> science);

  // If the links cannot span the distance, the other two take the arm to be straight or folded.
  bool reaches(Point star) const;
  // The share of the science field that is shaded, in whole millionths, so that equals are equal.
  double shaded(Point star) const;
  std::vector<protocol::Offset> outline(Point star) const;

 private:
  // A stretch of the shadow, in distances from the star along the link, and its half widths.
  struct Stretch {
    double from = 0, to = 0;
    double first_half = 0, last_half = 0;
  };

  static double area_beside(Segment chord, const Stretch& stretch);
  double elbow_cosine(Point star) const;
  Point link_heading(Point star) const;

  Point pivot_;
  double first_link_, second_link_;
  double elbow_;  // 1 or -1
  std::array<Stretch, 3> stretches_;
  std::vector<Segment> science_;
  double science_area_ = 0;
};

}  // namespace starcat::guide
