// As much of HEALPix (Górski et al. 2005) as tells where a file or a range of Gaia's ids lies on
// the sky. Pixels are numbered in the nested scheme.
#pragma once

#include <cstdint>
#include <utility>

#include "store/sky/position.hpp"

namespace starcat {

constexpr std::int64_t healpix_pixels(int level) { return std::int64_t{12} << 2 * level; }

Position healpix_center(int level, std::int64_t pixel);

// No star that is listed under a pixel is further from its centre. That allows for the furthest
// corner, and for the few arcminutes that a star may have moved since it was listed.
Angle healpix_reach(int level);
// The southern and northern limits that this gives, in degrees.
std::pair<double, double> healpix_declinations(int level, std::int64_t pixel);

}  // namespace starcat
