// The geometry of the shapes that are not rings, each in its own frame. Only Region uses it.
#pragma once

#include <span>

#include "store/sky/region.hpp"

namespace starcat {

class Outline {
 public:
  virtual ~Outline() = default;

  // How far a unit vector is from the edge, in radians: positive inside and negative outside. The
  // distance may be understated, but never overstated.
  virtual double depth(Vector direction) const = 0;
  virtual Ring bounds() const = 0;
  // See Region::walls.
  virtual std::span<const Vector> walls() const { return {}; }
};

// Both check the shape, and throw bad_request. A cone is all in its bounds, and has no outline.
std::shared_ptr<const Outline> make_outline(const Shape& shape);
std::shared_ptr<const Outline> outline_of(const Polygon& polygon);

}  // namespace starcat
