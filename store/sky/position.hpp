// Points on the sky, as coordinates and as unit vectors.
#pragma once

#include <cmath>

#include "store/sky/angle.hpp"

namespace starcat {

// ICRS right ascension and declination, unless a Frame beside it says otherwise.
struct Position {
  double lon_deg = 0;
  double lat_deg = 0;
  friend bool operator==(Position, Position) = default;
};

// Wraps a longitude from -360..360 into [0, 360). Throws bad_request, naming the value, for any
// other longitude, a latitude beyond a pole, or NaN.
Position checked_position(Position position);

struct Vector {
  double x = 0, y = 0, z = 0;
};

inline Vector operator+(Vector a, Vector b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vector operator-(Vector a, Vector b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vector operator*(Vector a, double k) { return {a.x * k, a.y * k, a.z * k}; }
inline double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vector cross(Vector a, Vector b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double length(Vector a) { return std::sqrt(dot(a, a)); }
inline Vector normalized(Vector a) { return a * (1 / length(a)); }

// Each component is within 4e-16, and exact where both coordinates are multiples of 90 degrees.
Vector to_vector(Position position);
// The vector need not be of unit length. The longitude is in [0, 360).
Position to_position(Vector direction);

// The angle between two unit vectors, within 1e-15 rad from 0 to 180 degrees.
Angle separation(Vector a, Vector b);
// The straight-line distance between unit vectors that are `angle` apart; 2 from 180 degrees on.
double chord(Angle angle);

// A point of a tangent plane, in units of the sphere's radius (radians, near the centre).
struct PlanePoint {
  double x = 0, y = 0;
};

// The gnomonic projection about a centre. At position angle 0, +x is east and +y north; the
// position angle turns +y from north towards east. At a pole, the centre's longitude fixes north.
struct TangentPlane {
  explicit TangentPlane(Position center, Angle position_angle = {});

  // Only for directions on the near side: dot(direction, z_axis) > 0.
  PlanePoint project(Vector direction) const {
    const double depth = dot(direction, z_axis);
    return {dot(direction, x_axis) / depth, dot(direction, y_axis) / depth};
  }
  Vector direction(PlanePoint point) const {
    return normalized(z_axis + x_axis * point.x + y_axis * point.y);
  }

  Vector x_axis, y_axis, z_axis;
};

}  // namespace starcat
