// A seeded sky, crowded towards the Galactic plane as 2MASS is. A star is a function of its number
// alone, so any number of them can be made, in any order, with no memory.
#pragma once

#include <cstdint>

#include "store/sky/frame.hpp"

namespace starcat::bench {

// SplitMix64, started from a purpose and a number.
class Draws {
 public:
  enum Purpose : std::uint64_t { star = 1, target, center };
  Draws(Purpose purpose, std::uint64_t number) : state_(purpose << 56 | number) { state_ = next(); }

  std::uint64_t next() {
    std::uint64_t word = state_ += 0x9e3779b97f4a7c15;
    word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
    word = (word ^ word >> 27) * 0x94d049bb133111eb;
    return word ^ word >> 31;
  }
  double unit() { return (static_cast<double>(next() >> 11) + 0.5) * 0x1p-53; }
  double between(double low, double high) { return low + (high - low) * unit(); }
  // Falls off exponentially to either side of zero.
  double about_zero(double scale) {
    return std::log(unit()) * ((next() & 1) != 0 ? scale : -scale);
  }

 private:
  std::uint64_t state_;
};

inline Position anywhere(Draws& draws) {
  return {draws.between(0, 360), std::asin(draws.between(-1, 1)) / radians_per_degree};
}

// An even sky, a thick disc, a thin disc and a bulge. With 471 million stars that is 1,900 a square
// degree at the poles, and some 100,000 in the plane.
inline Position where_stars_are(Draws& draws) {
  static const FrameConverter galactic(Frame::galactic);
  const double kind = draws.unit();
  if (kind < 0.17) return anywhere(draws);
  const double lon = kind < 0.55 ? draws.between(0, 360) : draws.about_zero(kind < 0.9 ? 70 : 8);
  const double lat = draws.about_zero(kind < 0.55 ? 12 : kind < 0.9 ? 4 : 6);
  return galactic.to_icrs(Position{lon, lat});
}

// Each magnitude holds 2.2 times as many stars as the one before, down to 16.8.
inline double magnitude(Draws& draws) { return 16.8 + std::log10(draws.unit()) / 0.35; }

// Nine in ten are within 3 arcseconds of one of the first `stars` stars; the rest are blind.
inline Position target(std::uint64_t number, std::uint64_t stars) {
  Draws draws(Draws::target, number);
  if (draws.unit() < 0.1) return where_stars_are(draws);
  Draws star(Draws::star, draws.next() % stars);
  const double reach = Angle::arcsec(2).radians();
  return to_position(TangentPlane(where_stars_are(star))
                         .direction({draws.between(-reach, reach), draws.between(-reach, reach)}));
}

// Half are anywhere, and half where the stars are.
inline Position cone_center(std::uint64_t number) {
  Draws draws(Draws::center, number);
  return number % 2 == 0 ? anywhere(draws) : where_stars_are(draws);
}

// Four degrees square, for guiding at a known density.
inline constexpr Position field_center{180, 0};
inline Position in_field(Draws& draws, double reach_deg = 2) {
  return {field_center.lon_deg + draws.between(-reach_deg, reach_deg),
          field_center.lat_deg + draws.between(-reach_deg, reach_deg)};
}

}  // namespace starcat::bench
