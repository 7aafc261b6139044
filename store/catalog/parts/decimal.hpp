// Most catalogue values were printed with a few decimals, and pack far better as integers.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <optional>

namespace starcat {

inline double from_decimal(std::int64_t digits, double scale) {
  return static_cast<double>(digits) / scale;
}

// The integer that `from_decimal` turns back into these very bits, if there is one.
inline std::optional<std::int64_t> to_decimal(double value, double scale) {
  const double scaled = value * scale;
  if (!(std::abs(scaled) < 4e15)) return std::nullopt;
  const auto digits = static_cast<std::int64_t>(scaled + std::copysign(0.5, scaled));
  if (std::bit_cast<std::int64_t>(from_decimal(digits, scale)) !=
      std::bit_cast<std::int64_t>(value)) {
    return std::nullopt;
  }
  return digits;
}

// The same for three decimals in 32 bits, as magnitudes and most motions are.
inline std::optional<std::int32_t> to_thousandths(double value) {
  const auto digits = std::abs(value) < 2e6 ? to_decimal(value, 1000) : std::nullopt;
  return digits ? std::optional(static_cast<std::int32_t>(*digits)) : std::nullopt;
}

}  // namespace starcat
