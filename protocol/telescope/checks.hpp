// What the checks of an instrument's parts share. Each throws bad_request, and NaN fails.
#pragma once

#include "store/error.hpp"

namespace starcat::protocol {

inline void check_range(std::string_view what, double value, double least, double most,
                        std::string_view unit) {
  if (value >= least && value <= most) return;
  fail(ErrorCode::bad_request, "{} is {}; give {} to {} {}", what, value, least, most, unit);
}

inline void check_angle(std::string_view what, double degrees) {
  check_range(what, degrees, -360, 360, "degrees");
}

inline void check_count(std::string_view what, std::size_t count, std::size_t most) {
  if (count <= most) return;
  fail(ErrorCode::bad_request, "there are {} {}; give at most {}", count, what, most);
}

}  // namespace starcat::protocol
