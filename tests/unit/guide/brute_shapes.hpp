// Shapes and shadows by the plainest means, for the brute-force selector.
#pragma once

#include <complex>

#include "protocol/instrument.hpp"
#include "store/sky/angle.hpp"

namespace starcat::test {

// North or +y is the real axis, so an argument is a position angle.
using Spot = std::complex<double>;

inline Spot spot(protocol::Offset offset) { return {offset.y_arcsec, offset.x_arcsec}; }
inline Spot turn(double degrees) { return std::polar(1.0, degrees * radians_per_degree); }

// Whether a point is in a shape, and how far at least it can move before that changes.
struct Verdict {
  bool inside;
  double clearance;
};

Verdict test(const std::vector<protocol::PatrolShape>& shapes, Spot point);
// A margin is right only for a field of one shape.
Verdict test(const protocol::Probe& probe, Spot point);
Verdict test_path(const protocol::Probe& probe, Spot start, Spot motion);

// The share of a polygon that the probe's arm hides, by clipping.
double shaded_share(const protocol::Probe& probe, const protocol::PatrolPolygon& science,
                    Spot star);

}  // namespace starcat::test
