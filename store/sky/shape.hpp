// The shapes that can be searched, as users describe them. Every edge belongs to its shape.
#pragma once

#include <variant>
#include <vector>

#include "store/sky/position.hpp"

namespace starcat {

// A circle, or with an inner radius an annulus. The default is the whole sky.
struct Cone {
  Position center;
  Angle radius = half_turn;
  Angle inner = {};
};

// Between two meridians and two parallels. lon_from > lon_to wraps through 0; 0 to 360 is the ring.
struct Rect {
  double lon_from_deg = 0, lon_to_deg = 0;
  double lat_from_deg = 0, lat_to_deg = 0;
};

// Full sizes on the tangent plane. The height lies along the position angle.
struct Box {
  Position center;
  Angle width, height;
  Angle position_angle = {};
};

// Semi-axes on the tangent plane. The first lies along the position angle.
struct Ellipse {
  Position center;
  Angle semi_major, semi_minor;
  Angle position_angle = {};
};

// Great-circle edges, in either winding, concave or not. The inside is the smaller side.
struct Polygon {
  std::vector<Position> vertices;
};

using Shape = std::variant<Cone, Rect, Box, Ellipse, Polygon>;

}  // namespace starcat
