#include "store/sky/local/time.hpp"

#include <erfa.h>
#include <erfam.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <ctime>

#include "store/error.hpp"
#include "store/sky/calendar.hpp"

namespace starcat {
namespace {

constexpr double unix_mjd = 40'587;
constexpr double start_of_1960_s = -315'619'200, start_of_2017_s = 1'483'228'800;
constexpr double start_of_2100_s = 4'102'444'800;

// Seconds ahead of UTC.
std::optional<double> read_zone(std::string_view text) {
  text = without_blanks(text);
  if (text.empty() || text == "Z" || text == "z" || text == "UTC" || text == "UT") return 0;
  const double sign = text.starts_with('-') ? -1 : 1;
  unsigned hours = 0, minutes = 0;
  if (!take_one_of(text, "+-")) return std::nullopt;
  const bool is_packed = text.size() == 4 && text[1] != ':';
  if (!take_number(text, hours)) return std::nullopt;
  if (is_packed) {
    minutes = hours % 100;
    hours /= 100;
  } else if (take_one_of(text, ":") && !take_number(text, minutes)) {
    return std::nullopt;
  }
  if (!text.empty() || hours > 14 || minutes > 59) return std::nullopt;
  return sign * (hours * 3600 + minutes * 60);
}

std::optional<double> unix_time_of(const CalendarDate& date) {
  double zero_point = 0, mjd = 0;
  const bool is_on_clock = date.hour >= 0 && date.hour < 24 && date.minute >= 0 &&
                           date.minute < 60 && date.second >= 0 && date.second < 61;
  if (!is_on_clock || date.year < 0 || date.year > 9999 ||
      eraCal2jd(date.year, date.month, date.day, &zero_point, &mjd) != 0) {
    return std::nullopt;
  }
  return (mjd - unix_mjd) * ERFA_DAYSEC + date.hour * 3600 + date.minute * 60 + date.second;
}

std::optional<double> read_clock_duration(std::string_view text) {
  unsigned hours = 0, minutes = 0;
  double seconds = 0;
  const bool sound = take_number(text, hours) && take_one_of(text, ":") &&
                     take_number(text, minutes) && take_one_of(text, ":") &&
                     take_number(text, seconds);
  if (!sound || !text.empty() || minutes > 59 || seconds < 0 || seconds >= 60) return std::nullopt;
  return hours * 3600.0 + minutes * 60 + seconds;
}

// Numbers, each with its unit.
std::optional<double> read_unit_duration(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, double>, 14> units{{{"hours", 3600},
                                                                       {"hour", 3600},
                                                                       {"hrs", 3600},
                                                                       {"hr", 3600},
                                                                       {"h", 3600},
                                                                       {"minutes", 60},
                                                                       {"minute", 60},
                                                                       {"mins", 60},
                                                                       {"min", 60},
                                                                       {"m", 60},
                                                                       {"seconds", 1},
                                                                       {"second", 1},
                                                                       {"sec", 1},
                                                                       {"s", 1}}};
  double total = 0, number = 0;
  if (std::string_view bare = text; take_number(bare, number) && bare.empty()) return number;
  do {
    if (!take_number(text, number)) return std::nullopt;
    text = without_blanks(text);
    const auto* unit = std::ranges::find_if(
        units, [&](const auto& known) { return text.starts_with(known.first); });
    if (unit == units.end()) return std::nullopt;
    total += number * unit->second;
    text = without_blanks(text.substr(unit->first.size()));
  } while (!text.empty() && text.front() != '-');
  return text.empty() ? std::optional(total) : std::nullopt;
}

}  // namespace

double current_unix_time_s() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

JulianYear epoch_at(double unix_time_s) {
  // The last leap second came before 2017. Another would move the Moon by half an arcsecond.
  double leap_seconds = 37;
  if (unix_time_s < start_of_2017_s) {
    int year = 0, month = 0, day = 0;
    double fraction = 0;
    eraJd2cal(ERFA_DJM0 + unix_mjd, unix_time_s / ERFA_DAYSEC, &year, &month, &day, &fraction);
    eraDat(year, month, day, fraction, &leap_seconds);
  }
  constexpr double j2000_s = 946'728'000;
  return {2000 + (unix_time_s + leap_seconds + ERFA_TTMTAI - j2000_s) / (ERFA_DJY * ERFA_DAYSEC)};
}

double checked_time(double unix_time_s) {
  if (unix_time_s >= start_of_1960_s && unix_time_s < start_of_2100_s) return unix_time_s;
  const bool has_date = std::abs(unix_time_s) < 1e15;
  fail(ErrorCode::bad_request, "the time is {}; give one from 1960 to 2099",
       has_date ? format_time(unix_time_s) : std::to_string(unix_time_s));
}

double checked_duration(double seconds) {
  if (seconds >= 0 && seconds <= max_duration_s) return seconds;
  fail(ErrorCode::bad_request, "the duration is {} s; give 0 to {} s, which is a day", seconds,
       max_duration_s);
}

double parse_time(std::string_view text) {
  std::string_view rest = without_blanks(text);
  if (rest == "now" || rest == "Now" || rest == "NOW") return current_unix_time_s();
  if (const auto date = take_date(rest); date && date->has_time) {
    const auto clock = unix_time_of(*date), zone = read_zone(rest);
    if (clock && zone) return checked_time(*clock - *zone);
  }
  fail(ErrorCode::bad_request,
       "'{}' is not a time; write a date and an hour in UTC (2027-01-15T06:00), or with its zone "
       "(2027-01-14T20:00-10:00), or now",
       text);
}

double parse_duration(std::string_view text) {
  const std::string_view bare = without_blanks(text);
  if (const auto seconds = read_clock_duration(bare)) return checked_duration(*seconds);
  if (const auto seconds = read_unit_duration(bare)) return checked_duration(*seconds);
  fail(ErrorCode::bad_request, "'{}' is not a duration; write 90s, 20min, 1.5h or 01:30:00", text);
}

std::string format_time(double unix_time_s) {
  const auto whole = static_cast<std::time_t>(std::floor(unix_time_s));
  std::tm utc{};
  gmtime_r(&whole, &utc);
  return fmt::format("{}-{:02}-{:02} {:02}:{:02}:{:02} UTC", utc.tm_year + 1900, utc.tm_mon + 1,
                     utc.tm_mday, utc.tm_hour, utc.tm_min, utc.tm_sec);
}

}  // namespace starcat
