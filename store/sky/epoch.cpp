#include "store/sky/epoch.hpp"

#include <erfa.h>
#include <erfam.h>

#include "store/error.hpp"
#include "store/sky/calendar.hpp"
#include "store/sky/local/time.hpp"

namespace starcat {
namespace {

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
  const std::optional<CalendarDate> date = take_date(text);
  if (!date || !(text.empty() || text == "Z")) return std::nullopt;
  const auto [year, month, day, hour, minute, second, has_time] = *date;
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

JulianYear current_epoch() { return epoch_at(current_unix_time_s()); }

JulianYear checked_epoch(JulianYear epoch) {
  if (epoch.value >= -10'000 && epoch.value <= 15'000) return epoch;
  fail(ErrorCode::bad_request, "epoch {} is not a year from -10000 to 15000", epoch.value);
}

JulianYear parse_epoch(std::string_view text) {
  text = without_blanks(text);
  if (text == "now" || text == "Now" || text == "NOW") return current_epoch();
  if (const auto year = read_year(text)) return checked_epoch(*year);
  if (const auto date = read_date(text)) return *date;
  fail(ErrorCode::bad_request,
       "'{}' is not an epoch; write a year (2027.5, J2016, B1950), a UTC date (2027-03-01, "
       "2027-03-01T22:15:00) or now",
       text);
}

}  // namespace starcat
