// Numbers as files spell them. Reals are rounded correctly, and integers never pass through one.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "store/formats/decoding/strings.hpp"

namespace starcat::formats {

struct Number {
  enum class Kind : std::uint8_t {
    none,
    whole,
    padded,  // whole, with leading zeros and no sign: perhaps a flag or a name
    huge,    // whole, but past 64 bits
    real,    // also -0, whose sign an integer would lose
  };
  Kind kind = Kind::none;
  std::int64_t whole = 0;  // if whole or padded
  double real = 0;         // for every kind of number

  bool is_number() const { return kind != Kind::none; }
};

struct NumberStyle {
  bool decimal_comma = false;
  bool fortran_exponent = false;  // 1.5D3, which elsewhere could be an angle
};

// Removes a sign, be it typographic or detached, from the front of `text`. True if it was a minus.
bool take_sign(std::string_view& text);

// The general case of parse_number.
Number parse_any_number(std::string_view text, NumberStyle style);

// Fifteen digits and their power of ten are both exact doubles, so one division rounds correctly.
constexpr std::ptrdiff_t longest_exact_decimal = 16;  // characters, with the point
inline double exact_decimal(std::int64_t digits, std::ptrdiff_t decimals, bool negative) {
  static constexpr std::array<double, longest_exact_decimal> powers_of_ten = {
      1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  static constexpr std::array<double, 2> signs = {1, -1};  // a branch would be mispredicted
  return static_cast<double>(digits) / powers_of_ten[decimals] * signs[negative ? 1 : 0];
}

// `text` is trimmed. NaN is not a number.
[[gnu::always_inline]] inline Number parse_number(std::string_view text, NumberStyle style = {}) {
  if (text.empty()) return {};
  const char* const end = text.data() + text.size();
  const bool negative = text.front() == '-';
  const char* const first = text.data() + (negative ? 1 : 0);
  if (end - first > longest_exact_decimal) return parse_any_number(text, style);

  std::int64_t digits = 0;
  const char* at = first;
  for (; at != end && is_digit(*at); ++at) digits = digits * 10 + (*at - '0');
  if (at == first) return parse_any_number(text, style);
  if (at == end) {
    if (*first == '0' && text.size() > 1) return parse_any_number(text, style);
    const std::int64_t whole = negative ? -digits : digits;
    return {Number::Kind::whole, whole, static_cast<double>(whole)};
  }
  if (*at != '.') return parse_any_number(text, style);
  const char* const fraction = ++at;
  for (; at != end && is_digit(*at); ++at) digits = digits * 10 + (*at - '0');
  if (at != end) return parse_any_number(text, style);
  return {Number::Kind::real, 0, exact_decimal(digits, end - fraction, negative)};
}

}  // namespace starcat::formats
