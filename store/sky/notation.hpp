// Angles as people write them. Every parser takes U+2212 for a minus, keeps the sign of "-00 30",
// and throws bad_request with a sentence that quotes the text.
#pragma once

#include <string>
#include <string_view>

#include "store/sky/angle.hpp"

namespace starcat {

// A size or an offset: bare degrees, or with a unit (30arcsec, 10arcmin, 1.5deg, 5mas, 10', 30").
Angle parse_angle(std::string_view text);

// Decimal degrees, or sexagesimal hours (05:35:17.3, "05 35 17.3", 5h35m17s); 83d49m is degrees.
// Returns [0, 360).
Angle parse_right_ascension(std::string_view text);
// The same for a galactic or ecliptic longitude, whose sexagesimal form is degrees.
Angle parse_longitude(std::string_view text);
// Decimal or sexagesimal degrees, from -90 to 90. A first N or S may stand for the sign, as may a
// final capital one, except where S is the mark of seconds (16D42M58S).
Angle parse_latitude(std::string_view text);

// "05:35:17.30". Rounding carries, and 24 hours wrap to 0.
std::string format_hours(Angle longitude, int decimals = 2);
// "-05:23:28.0", always signed.
std::string format_degrees(Angle latitude, int decimals = 1);

}  // namespace starcat
