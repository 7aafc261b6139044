// The shapes again, from textbook formulas and ERFA, sharing no geometry with the store.
#pragma once

#include <functional>

#include "store/sky/shape.hpp"
#include "tests/unit/catalog/test_sky.hpp"

namespace starcat::test {

// Two correct programs may disagree about a star this close to an edge, in radians.
inline constexpr double too_close_to_call = 1e-13;

double distance_radians(Position a, Position b);
Position position_at(const Star& star, double years);

// Positive inside and negative outside; under `too_close_to_call` only at an edge. A polygon must
// lie within 90 degrees of `hub`.
std::function<double(Position)> margin_of(const Shape& shape, Position hub);

}  // namespace starcat::test
