// The position angles at which a probe can reach a star.
#pragma once

#include "daemon/guide/scene.hpp"
#include "store/sky/shape.hpp"

namespace starcat::guide {

// A probe's field as the instrument turns. Stars are points of the sky's tangent plane, x east and
// y north. Sets of angles are solved for, not sampled; one that holds for a single angle alone, as
// when a star just grazes a corner, is found only if that angle is all that was asked about.
class Reach {
 public:
  // Borrows the scene.
  Reach(const Scene& scene, std::size_t probe, AngleSet open);

  const AngleSet& open() const { return open_; }
  bool is_free() const { return angles_.width() > 0; }
  // Holds every star that is in the field at any of the angles.
  const Cone& cover() const { return cover_; }

  // When the star is in the field at the start, at the first pointing.
  AngleSet in_field(Point star) const;
  bool is_in_field(Point star, double angle) const;
  // Those of `angles` at which it also stays there at every pointing, all through the exposure.
  AngleSet staying(Point star, AngleSet angles) const;

  // The most of the science field that the arm shades, at any pointing and at either end of the
  // exposure. The probe must have an arm.
  double shadow(Point star, double angle) const;

 private:
  Cone find_cover() const;
  // When the whole of a path on the sky is in the field, with the pointing moved by `dither`.
  AngleSet holding(Segment path, Point dither) const;
  bool holds(Segment path, Point dither, Point up) const;
  std::vector<double> turning_points(Segment path, Point dither) const;
  bool stays_as_field_turns(Point star) const;

  const Scene& scene_;
  const PatrolField& field_;
  const std::optional<ArmShadow>& arm_;
  AngleSet open_;
  AngleRange angles_;  // from the first that is open to the last
  Point up_;           // at the first angle
  Point drift_;
  std::vector<Point> corners_;  // only for a drift at a free angle
  Cone cover_;
};

}  // namespace starcat::guide
