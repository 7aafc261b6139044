// The arguments of the 2MASS Kit's functions, which are numbers after at most one text.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "store/error.hpp"
#include "store/sky/position.hpp"

namespace starcat::sql {

struct Signature {
  std::size_t arity() const { return numbers + (has_text ? 1 : 0); }

  std::size_t numbers = 0;
  bool has_text = false;
};

// None is NULL, since a call with a NULL is never made.
struct Arguments {
  // Of this number and the next. Throws bad_request if that is off the sphere.
  Position position(std::size_t index) const {
    return checked_position({numbers[index], numbers[index + 1]});
  }

  std::string_view text;  // a frame, or an angle as people write it
  std::array<double, 6> numbers = {};
};

// Past half a turn, a search takes in the whole sky.
inline Angle search_radius(double arcmin) {
  if (arcmin >= 0) return std::min(Angle::arcmin(arcmin), half_turn);
  fail(ErrorCode::bad_request, "a radius of {} is not 0 arcminutes or more", arcmin);
}

}  // namespace starcat::sql
