#pragma once

#include <compare>
#include <string_view>

namespace starcat {

// A moment as a Julian epoch (TT): 2000.0 is J2000.
struct JulianYear {
  double value = 2000;
  friend auto operator<=>(JulianYear, JulianYear) = default;
};

JulianYear current_epoch();

// Throws bad_request for NaN or a year outside -10000..15000.
JulianYear checked_epoch(JulianYear epoch);

// Reads "2027.5", "J2016", "B1950", "2027-03-01", "2027-03-01T22:15:00" (UTC) or "now".
// Throws bad_request.
JulianYear parse_epoch(std::string_view text);

}  // namespace starcat
