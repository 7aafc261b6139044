// Angles as people write them. Every parser takes U+2212 for a minus, keeps the sign of "-00 30",
// and throws bad_request with a sentence that quotes the text.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "store/sky/frame.hpp"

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
// Whichever of the two longitudes the frame has.
Angle parse_longitude_in(Frame frame, std::string_view text);
// Whether the text could be a longitude of any frame, and so the first half of a position.
bool is_longitude(std::string_view text);

// The halves of "05 35 17.3 -05 23 28", "83.82, -5.39" or "05:35:17 05:23:28".
std::optional<std::pair<std::string, std::string>> coordinate_halves(std::string_view text);
// Whether it is written like a position, and unlike an id or a name such as 47 Tuc or 001-000023.
bool looks_like_coordinates(std::string_view text);
// Both coordinates in one text. It refuses one that might be a longitude alone, such as "05 35".
Position parse_position(std::string_view text, Frame frame = Frame::icrs);

// "05:35:17.30". Rounding carries, and 24 hours wrap to 0.
std::string format_hours(Angle longitude, int decimals = 2);
// "-05:23:28.0", always signed.
std::string format_degrees(Angle latitude, int decimals = 1);

}  // namespace starcat
