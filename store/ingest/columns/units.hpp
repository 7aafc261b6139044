// Units as VOTable, FITS, CDS and people spell them.
#pragma once

#include <optional>

#include "store/table/column.hpp"

namespace starcat::ingest {

// The declared unit, or else the remark in a name such as "pmRA (mas/yr)".
std::string_view unit_of(const ColumnInfo& info);

struct AngularUnit {
  double mas = 1;        // a year, for a motion
  bool of_time = false;  // hours or seconds, in which a motion in RA lacks cos(dec) by custom
};

// "deg", "h", "0.1arcsec"...
std::optional<AngularUnit> parse_angle_unit(std::string_view text);
double degrees_in(AngularUnit unit);
// "mas/yr", "mas.yr**-1", "arcsec / century", "10-3arcsec/a"...
std::optional<AngularUnit> parse_motion_unit(std::string_view text);

// The magnitudes in one of it: "mag", "mmag", "0.01mag".
std::optional<double> parse_magnitude_unit(std::string_view text);

// False only for two angles, or two motions, of different sizes.
bool same_unit(std::string_view a, std::string_view b);

}  // namespace starcat::ingest
