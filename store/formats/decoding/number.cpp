#include "store/formats/decoding/number.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

namespace starcat::formats {
namespace {

using Kind = Number::Kind;

template <typename Value>
bool read_all(std::string_view text, Value& value) {
  const char* const end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  return result.ec == std::errc() && result.ptr == end;
}

Number whole_number(std::string_view digits, bool negative, bool has_sign) {
  constexpr std::uint64_t largest = std::numeric_limits<std::int64_t>::max();
  const double sign = negative ? -1 : 1;
  std::uint64_t size = 0;
  if (!read_all(digits, size) || size > largest + (negative ? 1 : 0)) {
    double real = 0;
    return read_all(digits, real) ? Number{Kind::huge, 0, sign * real} : Number{};
  }
  if (negative && size == 0) return {Kind::real, 0, -0.0};
  const bool padded = !has_sign && digits.size() > 1 && digits.front() == '0';
  return {padded ? Kind::padded : Kind::whole, static_cast<std::int64_t>(negative ? -size : size),
          sign * static_cast<double>(size)};
}

bool read_real(std::string_view text, NumberStyle style, double& value) {
  if (read_all(text, value)) return !std::isnan(value);
  std::array<char, 64> respelled{};
  if (text.size() > respelled.size()) return false;
  std::ranges::transform(text, respelled.begin(), [style](char c) {
    if (style.decimal_comma && c == ',') return '.';
    return style.fortran_exponent && (c == 'D' || c == 'd') ? 'e' : c;
  });
  return read_all({respelled.data(), text.size()}, value) && !std::isnan(value);
}

}  // namespace

bool take_sign(std::string_view& text) {
  if (text.empty() || is_digit(text.front())) return false;
  for (const std::string_view sign : {"-", "+", "\u2212", "\u2013", "\u2010", "\u2011"}) {
    if (text.starts_with(sign)) {
      text = trim(text.substr(sign.size()));
      return sign != "+";
    }
  }
  return false;
}

Number parse_any_number(std::string_view text, NumberStyle style) {
  const std::size_t signed_size = text.size();
  const bool negative = take_sign(text);
  if (text.empty() || text.front() == '-') return {};

  const std::size_t digits = std::ranges::find_if_not(text, is_digit) - text.begin();
  // A long id that some program gave a ".0" is still an id.
  const bool long_id = digits >= 16 && text.substr(digits) == ".0";
  if (digits == text.size() || long_id) {
    return whole_number(text.substr(0, digits), negative, text.size() != signed_size);
  }
  double size = 0;
  if (!read_real(text, style, size)) return {};
  return {Kind::real, 0, negative ? -size : size};
}

}  // namespace starcat::formats
