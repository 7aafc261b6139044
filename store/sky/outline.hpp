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

// Each checks its shape, and throws bad_request.
std::shared_ptr<const Outline> make_outline(const Rect& rect);
std::shared_ptr<const Outline> make_outline(const Box& box);
std::shared_ptr<const Outline> make_outline(const Ellipse& ellipse);
std::shared_ptr<const Outline> make_outline(const Polygon& polygon);

}  // namespace starcat
