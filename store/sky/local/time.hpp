// The moment and the length of an exposure. A moment is seconds of UTC since 1970, as Unix counts.
#pragma once

#include <string>
#include <string_view>

#include "store/sky/epoch.hpp"

namespace starcat {

inline constexpr double max_duration_s = 86'400;

double current_unix_time_s();
JulianYear epoch_at(double unix_time_s);

// These throw bad_request. A time lies in the years 1960 to 2099, where UTC and the ephemeris hold.
double checked_time(double unix_time_s);
double checked_duration(double seconds);

// "2027-01-15T06:00", "2027-01-15 06:00:30Z", "2027-01-14T20:00-10:00" or "now". UTC unless it
// says otherwise. A date alone is refused, since the sky turns.
double parse_time(std::string_view text);
// "90", "90s", "20min", "1.5h", "1h30m" or "01:30:00".
double parse_duration(std::string_view text);

// "2027-01-15 06:00:00 UTC".
std::string format_time(double unix_time_s);

}  // namespace starcat
