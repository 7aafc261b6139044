#include "store/sky/healpix.hpp"

#include <algorithm>

namespace starcat {

// The twelve base pixels are diamonds, in three rows of four, on a plane whose unit is 45 degrees
// of longitude. A pixel's number interleaves the bits of its steps north-east and north-west.
Position healpix_center(int level, std::int64_t pixel) {
  std::int64_t north_east = 0, north_west = 0;
  for (int bit = 0; bit < level; ++bit) {
    north_east |= (pixel >> 2 * bit & 1) << bit;
    north_west |= (pixel >> (2 * bit + 1) & 1) << bit;
  }
  const auto base = static_cast<int>(pixel >> 2 * level);
  const int row = base / 4;
  const double base_x = 2 * (base % 4) + (row == 1 ? 0 : 1);
  const double across = std::ldexp(static_cast<double>(north_east - north_west), -level);
  const double y = std::ldexp(static_cast<double>(north_east + north_west + 1), -level) - row;

  // Beyond the equatorial belt, the diamonds narrow to the poles.
  const double width = std::min(2 - std::abs(y), 1.0);
  const double z = width == 1 ? y * 2 / 3 : std::copysign(1 - width * width / 3, y);
  return checked_position({45 * (base_x + across / width), Angle::radians(std::asin(z)).degrees()});
}

Angle healpix_reach(int level) { return Angle::degrees(std::ldexp(62, -level)) + Angle::arcmin(5); }

std::pair<double, double> healpix_declinations(int level, std::int64_t pixel) {
  const double dec_deg = healpix_center(level, pixel).lat_deg,
               reach_deg = healpix_reach(level).degrees();
  return {dec_deg - reach_deg, dec_deg + reach_deg};
}

}  // namespace starcat
