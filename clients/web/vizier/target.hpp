// Where a request in ASU looks.
#pragma once

#include "plugins/http/parameters.hpp"
#include "store/sky/position.hpp"

namespace starcat::vizier {

inline constexpr std::string_view target_keys =
    "-c -c.eq -c.u -c.geom -c.r -c.rd -c.rm -c.rs -c.b -c.bd -c.bm -c.bs";

// The same ring or box round each target.
struct Surroundings {
  std::vector<Position> targets;  // ICRS; one or more
  bool is_box = false;
  Angle first, second;  // the inner and outer radii, or the width and height
  std::string unit;     // in which they were given, and distances are to be: deg, arcmin or arcsec
};

// Empty for the whole sky. Throws bad_request.
std::optional<Surroundings> read_surroundings(const http::Parameters& parameters,
                                              std::vector<std::string>& notes);

}  // namespace starcat::vizier
