// Seeded positions, and ERFA's word on how far apart two are.
#pragma once

#include <erfa.h>

#include <random>
#include <vector>

#include "store/sky/position.hpp"

namespace starcat::test {

// The poles and both sides of RA 0, then a uniform sky.
inline std::vector<Position> sample_positions(std::size_t count) {
  std::vector<Position> positions = {
      {0, 90}, {123, -90}, {0, 0}, {359.9999999, 0}, {7, 89.9999999}};
  std::mt19937_64 random(1950);
  std::uniform_real_distribution<double> unit(-1, 1);
  while (positions.size() < count) {
    positions.push_back({180 + 180 * unit(random), std::asin(unit(random)) / radians_per_degree});
  }
  return positions;
}

inline double mas_between(Position a, Position b) {
  const double k = radians_per_degree;
  return eraSeps(a.lon_deg * k, a.lat_deg * k, b.lon_deg * k, b.lat_deg * k) / k * 3.6e6;
}

inline Position from_radians(double lon, double lat) {
  return {lon / radians_per_degree, lat / radians_per_degree};
}

}  // namespace starcat::test
