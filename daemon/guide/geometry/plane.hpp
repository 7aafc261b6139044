// Points, segments and circles on the tangent plane, in arcseconds.
#pragma once

#include <algorithm>
#include <cmath>

#include "protocol/instrument.hpp"
#include "store/sky/angle.hpp"

namespace starcat::guide {

inline constexpr double arcsec_per_radian = Angle::radians(1).arcsec();
// A point this close to an edge is on it, whichever way rounding fell.
inline constexpr double edge_arcsec = 1e-8;

struct Point {
  double x = 0, y = 0;
};

inline Point to_point(protocol::Offset offset) { return {offset.x_arcsec, offset.y_arcsec}; }
inline protocol::Offset to_offset(Point point) { return {point.x, point.y}; }
inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator*(Point a, double k) { return {a.x * k, a.y * k}; }
inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
// Positive when `b` is at a greater bearing than `a`, by less than half a turn.
inline double cross(Point a, Point b) { return a.y * b.x - a.x * b.y; }
inline double length(Point a) { return std::sqrt(dot(a, a)); }
inline Point perpendicular(Point a) { return {a.y, -a.x}; }

// Bearings are degrees from +y towards +x, as position angles are.
inline double bearing(Point a) { return std::atan2(a.x, a.y) / radians_per_degree; }
inline Point heading(double bearing) {
  return {std::sin(bearing * radians_per_degree), std::cos(bearing * radians_per_degree)};
}

// A point of the sky (x east, y north) as an instrument sees it whose +y has the heading `up`.
inline Point seen(Point sky, Point up) { return {cross(up, sky), dot(up, sky)}; }
inline Point on_sky(Point focal, Point up) { return perpendicular(up) * focal.x + up * focal.y; }

// The signs that a probe's `mirror` gives to x and y, and a point as they turn it.
inline Point mirror_of(const protocol::Probe& probe) {
  return {probe.mirror_x ? -1.0 : 1.0, probe.mirror_y ? -1.0 : 1.0};
}
inline Point mirrored(Point point, Point mirror) {
  return {point.x * mirror.x, point.y * mirror.y};
}

struct Segment {
  Point from, to;

  Point step() const { return to - from; }
  Point at(double fraction) const { return from + step() * fraction; }
  double nearest(Point point) const {
    const double span = dot(step(), step());
    const double along = span > 0 ? dot(point - from, step()) / span : 0;
    return length(point - at(std::clamp(along, 0.0, 1.0)));
  }
  bool touches(Point point, double tolerance = edge_arcsec) const {
    const double area = cross(step(), point - from);
    return area * area <= tolerance * tolerance * dot(step(), step()) &&
           nearest(point) <= tolerance;
  }
  double farthest(Point point) const { return std::max(length(from - point), length(to - point)); }
};

struct Circle {
  Point center;
  double radius = 0;

  Point at(double bearing) const { return center + heading(bearing) * radius; }
  bool touches(Point point, double tolerance) const {
    return std::abs(length(point - center) - radius) <= tolerance;
  }
};

}  // namespace starcat::guide
