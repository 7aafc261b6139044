// Where a telescope stands, the air above it, and how a target looks from there.
#pragma once

#include <string_view>

namespace starcat {

// On the WGS84 ellipsoid. Longitude is east.
struct Site {
  double latitude_deg = 0, longitude_deg = 0;
  double height_m = 0;
};

// At the telescope, not reduced to sea level.
struct Air {
  double pressure_hpa = 0;
  double temperature_c = 10;
  double humidity = 0.2;  // relative, 0 to 1
  double wavelength_um = 0.65;
};

// Position angles run from north through east.
struct Aspect {
  double elevation_deg = 0;
  double azimuth_deg = 0;      // from north through east
  double parallactic_deg = 0;  // of the zenith, from north of date
  double north_deg = 0;        // of north of date, from ICRS north

  // The position angle of the zenith, from ICRS north.
  double zenith_deg() const { return parallactic_deg + north_deg; }
};

// These throw bad_request, naming the value that no observatory could have.
Site checked_site(Site site);
Air checked_air(Air air);
// "LAT,LON" or "LAT,LON,HEIGHT", in decimal or sexagesimal degrees and in metres.
Site parse_site(std::string_view text);
// One of the two angles. A final N, S, E or W may stand for the sign.
double parse_site_latitude(std::string_view text);
double parse_site_longitude(std::string_view text);

}  // namespace starcat
