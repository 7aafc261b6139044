#include "store/sky/local/site.hpp"

#include "store/error.hpp"
#include "store/sky/calendar.hpp"
#include "store/sky/notation.hpp"

namespace starcat {
namespace {

// Written so that NaN fails.
void check_site_value(std::string_view what, double value, double least, double most,
                      std::string_view unit) {
  if (value >= least && value <= most) return;
  fail(ErrorCode::bad_request, "the site's {} is {}; give {} to {}{}", what, value, least, most,
       unit);
}

double parse_height(std::string_view text) {
  std::string_view digits = without_blanks(text);
  if (digits.ends_with('m')) digits = without_blanks(digits.substr(0, digits.size() - 1));
  double metres = 0;
  if (take_number(digits, metres) && digits.empty()) return metres;
  fail(ErrorCode::bad_request, "the site's height is '{}'; give a number of metres", text);
}

}  // namespace

Site checked_site(Site site) {
  check_site_value("latitude", site.latitude_deg, -90, 90, " degrees");
  check_site_value("longitude", site.longitude_deg, -180, 360, " degrees east");
  check_site_value("height", site.height_m, -500, 9000, " metres");
  return site;
}

Air checked_air(Air air) {
  check_site_value("pressure", air.pressure_hpa, 0, 1200, " hPa");
  check_site_value("temperature", air.temperature_c, -90, 60, " °C");
  check_site_value("humidity", air.humidity, 0, 1, ", as a fraction");
  check_site_value("wavelength", air.wavelength_um, 0.3, 30, " micrometres");
  return air;
}

double parse_site_latitude(std::string_view text) try {
  return parse_latitude(text).degrees();
} catch (const Error&) {
  fail(ErrorCode::bad_request, "the site's latitude is '{}'; give -90 to 90 degrees", text);
}

double parse_site_longitude(std::string_view text) {
  std::string_view number = without_blanks(text);
  const bool is_west = number.ends_with('W');
  const bool has_letter = is_west || number.ends_with('E');
  if (has_letter) number.remove_suffix(1);
  try {
    const bool is_negative = number.starts_with('-') || number.starts_with("−");
    if (is_negative) number.remove_prefix(number.starts_with('-') ? 1 : 3);
    const double size = parse_longitude(number).degrees();
    const bool is_signed_twice = (is_negative && has_letter) || number.starts_with('-');
    if (!is_signed_twice) return is_west || is_negative ? -size : size;
  } catch (const Error&) {  // refused below, in a site's words
  }
  fail(ErrorCode::bad_request, "the site's longitude is '{}'; give -180 to 360 degrees east", text);
}

Site parse_site(std::string_view text) {
  const std::size_t first = text.find(',');
  if (first == std::string_view::npos) {
    fail(ErrorCode::bad_request,
         "'{}' is not a site; write LAT,LON or LAT,LON,HEIGHT, as in 19.826,-155.475,4145", text);
  }
  const std::string_view rest = text.substr(first + 1);
  const std::size_t second = rest.find(',');
  return checked_site(
      {parse_site_latitude(text.substr(0, first)), parse_site_longitude(rest.substr(0, second)),
       second == std::string_view::npos ? 0 : parse_height(rest.substr(second + 1))});
}

}  // namespace starcat
