#pragma once

#include <charconv>
#include <cstdint>
#include <string_view>
#include <vector>

namespace starcat::fetch {

// Each run of digits: 5, 9 and 10 in "bytes 5-9/10". None if any is past 64 bits.
inline std::vector<std::uint64_t> numbers_in(std::string_view text) {
  std::vector<std::uint64_t> numbers;
  for (std::size_t at = 0; (at = text.find_first_of("0123456789", at)) != text.npos;) {
    const auto [end, error] =
        std::from_chars(text.data() + at, text.data() + text.size(), numbers.emplace_back());
    if (error != std::errc()) return {};
    at = end - text.data();
  }
  return numbers;
}

}  // namespace starcat::fetch
