#include "store/formats/xlsx/cell_format.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "store/formats/decoding/strings.hpp"

namespace starcat::formats {
namespace {

constexpr long long microseconds_a_day = 86'400'000'000;

// The first section, less its quoted text, escapes, colours and locales.
std::string bare_code(std::string_view code) {
  std::string bare;
  for (std::size_t at = 0; at < code.size() && code[at] != ';'; ++at) {
    if (code[at] == '"' || code[at] == '[') {
      const std::size_t end = std::min(code.find(code[at] == '"' ? '"' : ']', at + 1), code.size());
      const bool elapsed =
          code[at] == '[' && is_one_of(code.substr(at + 1, end - at - 1), "h hh m mm s ss");
      if (elapsed) bare += 'h';
      at = end;
    } else if (contains("\\_*", code.substr(at, 1))) {
      ++at;
    } else {
      bare += code[at];
    }
  }
  return lower_case(bare);
}

std::string clock_text(long long microseconds) {
  const long long seconds = microseconds / 1'000'000;
  std::string text = fmt::format("{:02}:{:02}:{:02}.{:06}", seconds / 3600, seconds / 60 % 60,
                                 seconds % 60, microseconds % 1'000'000);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::string date_text(long long microseconds, bool from_1904) {
  using namespace std::chrono;
  // Counting from the 30th makes up for 29 February 1900, which spreadsheets believe in.
  const sys_days zero = from_1904 ? 1904y / January / 1 : 1899y / December / 30;
  const year_month_day date = zero + days(microseconds / microseconds_a_day);
  std::string text = fmt::format("{:04}-{:02}-{:02}", int{date.year()}, unsigned{date.month()},
                                 unsigned{date.day()});
  const long long time = microseconds % microseconds_a_day;
  return time == 0 ? text : text + 'T' + clock_text(time);
}

}  // namespace

CellFormat format_of_code(std::string_view code) {
  const std::string bare = bare_code(code);
  if (bare.find_first_of("yd") != npos) return {CellFormat::Kind::date};
  if (bare.find_first_of("hs") != npos) return {CellFormat::Kind::clock};
  if (bare.find_first_of("e%/") != npos) return {};
  const auto zeros = std::ranges::count(bare.substr(0, bare.find('.')), '0');
  return {.least_digits = static_cast<int>(std::min<std::ptrdiff_t>(zeros, 30))};
}

CellFormat built_in_format(int number) {
  if ((number >= 14 && number <= 17) || number == 22) return {CellFormat::Kind::date};
  if ((number >= 18 && number <= 21) || (number >= 45 && number <= 47)) {
    return {CellFormat::Kind::clock};
  }
  return {};
}

std::string spell_cell(double value, CellFormat format, bool from_1904) {
  constexpr double last_day = 2'958'465;  // of the year 9999
  const double size = std::abs(value);
  const char* sign = std::signbit(value) ? "-" : "";
  if (format.kind == CellFormat::Kind::clock && size < 16) {  // 360 degrees are 15 days
    return sign + clock_text(std::llround(size * microseconds_a_day));
  }
  if (format.kind != CellFormat::Kind::number && value >= 0 && value <= last_day) {
    return date_text(std::llround(value * microseconds_a_day / 1000) * 1000, from_1904);
  }
  const std::string digits = fmt::format("{}", size);
  const auto whole = static_cast<int>(std::min(digits.find('.'), digits.size()));
  return sign + std::string(std::max(format.least_digits - whole, 0), '0') + digits;
}

}  // namespace starcat::formats
