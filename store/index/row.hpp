#pragma once

#include <cstdint>

namespace starcat {

// A star's place in the index, and in every other part of its generation.
using Row = std::uint32_t;

inline constexpr Row no_row = 0xffffffff;
inline constexpr std::uint64_t max_rows = 4'000'000'000;

}  // namespace starcat
