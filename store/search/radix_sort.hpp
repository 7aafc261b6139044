// A sort whose time is in proportion to the items.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <memory>
#include <numeric>
#include <vector>

#include "store/work/budget.hpp"

namespace starcat {

// A word is a key, spread evenly over 32 bits, above the index of its item. This sorts words by
// their top `2 * digit_bits`, and keeps equals in order.
inline void sort_by_top_bits(std::uint64_t* words, std::size_t count, int digit_bits) {
  const auto spare = std::make_unique_for_overwrite<std::uint64_t[]>(count);
  const int high = 64 - digit_bits, low = high - digit_bits;
  const std::size_t digits = std::size_t{1} << digit_bits;
  std::vector<std::uint32_t> starts(2 * digits);
  std::uint32_t *by_low = starts.data(), *by_high = by_low + digits;
  for (std::size_t i = 0; i < count; ++i) {
    ++by_low[words[i] >> low & (digits - 1)];
    ++by_high[words[i] >> high];
  }
  std::exclusive_scan(by_low, by_low + digits, by_low, 0U);
  std::exclusive_scan(by_high, by_high + digits, by_high, 0U);
  for (std::size_t i = 0; i < count; ++i)
    spare[by_low[words[i] >> low & (digits - 1)]++] = words[i];
  for (std::size_t i = 0; i < count; ++i) words[by_high[spare[i] >> high]++] = spare[i];
}

// The indexes of the first `limit` of `count` items, in the order of before(index, index).
// key(index) is a number, not NaN, that never falls along that order; the more evenly it is spread,
// the less is left for `before` to decide.
template <typename Key, typename Before>
std::vector<std::uint32_t> first_in_order(std::size_t count, std::size_t limit, Key key,
                                          Before before) {
  spend(8 * count);
  if (count < 64) {
    std::vector<std::uint32_t> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), before);
    order.resize(std::min(count, limit));
    return order;
  }
  // Keys beyond the sample's range share its ends, and `before` sorts them.
  double least = HUGE_VAL, most = -HUGE_VAL;
  for (std::size_t i = 0; i < count; i += count / 256 + 1) {
    if (const double value = key(i); std::abs(value) < 1e300) {
      least = std::min(least, value);
      most = std::max(most, value);
    }
  }
  if (!(most - least > 1e-290)) least = 0, most = 1;
  const double scale = 0x1.fp31 / (most - least);
  const auto words = std::make_unique_for_overwrite<std::uint64_t[]>(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double place = std::clamp((key(i) - least) * scale + 0x1p26, 0.0, 0x1p32 - 1);
    words[i] = std::uint64_t{static_cast<std::uint32_t>(place)} << 32 | i;
  }
  const int digit_bits = std::min(12, static_cast<int>(std::bit_width(count) + 6) / 2);
  sort_by_top_bits(words.get(), count, digit_bits);

  const auto item = [](std::uint64_t word) { return static_cast<std::uint32_t>(word); };
  const auto precedes = [&](std::uint64_t a, std::uint64_t b) {
    return (a ^ b) >> 32 != 0 ? a < b : before(item(a), item(b));
  };
  const auto is_tie = [&, low = 64 - 2 * digit_bits](std::size_t i) {
    return i < count && (words[i - 1] ^ words[i]) >> low == 0;
  };
  const std::size_t kept = std::min(count, limit);
  for (std::size_t first = 0, end = 1; first < kept; first = end++) {
    if (!is_tie(end)) continue;
    while (is_tie(++end)) {
    }
    if (std::is_sorted(&words[first], words.get() + end, precedes)) continue;
    spend(50 * (end - first));
    std::sort(&words[first], words.get() + end, precedes);
  }
  std::vector<std::uint32_t> order(kept);
  std::transform(words.get(), words.get() + kept, order.begin(), item);
  return order;
}

}  // namespace starcat
