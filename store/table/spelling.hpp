#pragma once

#include <string_view>

namespace starcat {

// How many bytes must be added, removed or replaced to make one text the other.
std::size_t edit_distance(std::string_view a, std::string_view b);

// The furthest that a word of that many bytes may be from another, and still be a slip for it.
constexpr std::size_t most_slips(std::size_t length) {
  return length > 8 ? length / 3 : length > 3 ? 2 : 1;
}

}  // namespace starcat
