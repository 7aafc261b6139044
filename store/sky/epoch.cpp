#include "store/sky/epoch.hpp"

#include <erfa.h>
#include <erfam.h>

#include <charconv>
#include <chrono>
#include <cmath>
#include <optional>

#include "store/error.hpp"

namespace starcat {
namespace {

// Each of these takes something from the front of `text`, if it is there.
bool take_one_of(std::string_view& text, std::string_view characters) {
  if (text.empty() || characters.find(text.front()) == std::string_view::npos) return false;
  text.remove_prefix(1);
  return true;
}

template <typename Number>
bool take_number(std::string_view& text, Number& number) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc()) return false;
  text.remove_prefix(end - text.data());
  return true;
}

std::optional<JulianYear> read_year(std::string_view text) {
  const bool besselian = take_one_of(text, "Bb");
  if (!besselian) take_one_of(text, "Jj");
  double year = 0;
  if (!take_number(text, year) || !text.empty()) return std::nullopt;
  if (!besselian) return JulianYear{year};
  double day = 0, fraction = 0;
  eraEpb2jd(year, &day, &fraction);
  return JulianYear{eraEpj(day, fraction)};
}

std::optional<JulianYear> read_date(std::string_view text) {
  int year = 0, month = 0, day = 0, hour = 0, minute = 0;
  double second = 0;
  const auto take_after = [&text](std::string_view separators, auto& number) {
    return take_one_of(text, separators) && take_number(text, number);
  };
  bool sound = take_number(text, year) && take_after("-", month) && take_after("-", day);
  if (text.ends_with('Z')) text.remove_suffix(1);
  if (sound && !text.empty()) sound = take_after("Tt ", hour) && take_after(":", minute);
  if (sound && !text.empty()) sound = take_after(":", second) && std::isfinite(second);
  if (!sound || !text.empty()) return std::nullopt;
  checked_epoch({static_cast<double>(year)});

  // Status 1 only warns of a year whose leap seconds are not known.
  double whole = 0, fraction = 0;
  const int status = eraDtf2d("UTC", year, month, day, hour, minute, second, &whole, &fraction);
  if (status < 0 || status > 1) return std::nullopt;
  eraUtctai(whole, fraction, &whole, &fraction);
  eraTaitt(whole, fraction, &whole, &fraction);
  return JulianYear{eraEpj(whole, fraction)};
}

}  // namespace

JulianYear current_epoch() {
  // J2000 by a clock that runs 69.184 s behind TT, as UTC has since 2017. A further leap second
  // would move no star by a measurable amount.
  constexpr double j2000_unix_s = 946'728'000 - 69.184;
  const std::chrono::duration<double> now = std::chrono::system_clock::now().time_since_epoch();
  return {2000 + (now.count() - j2000_unix_s) / (ERFA_DJY * ERFA_DAYSEC)};
}

JulianYear checked_epoch(JulianYear epoch) {
  if (epoch.value >= -10'000 && epoch.value <= 15'000) return epoch;
  fail(ErrorCode::bad_request, "epoch {} is not a year from -10000 to 15000", epoch.value);
}

JulianYear parse_epoch(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  if (text == "now" || text == "Now" || text == "NOW") return current_epoch();
  if (const auto year = read_year(text)) return checked_epoch(*year);
  if (const auto date = read_date(text)) return *date;
  fail(ErrorCode::bad_request,
       "'{}' is not an epoch; write a year (2027.5, J2016, B1950), a UTC date (2027-03-01, "
       "2027-03-01T22:15:00) or now",
       text);
}

}  // namespace starcat
