// The arithmetic that is done for each star, as short series with no branches or calls. A loop over
// them compiles to vector code, which gives the very bits that one star alone gets.
#pragma once

#include <array>

#include "store/sky/position.hpp"

namespace starcat::series {

// The terms run from the highest power down. Odd and even powers are summed side by side, which
// halves the chain of operations that must wait for each other.
template <std::size_t count>
[[gnu::always_inline]] inline double polynomial(const std::array<double, count>& terms, double x) {
  std::array sums{terms[0], terms[1]};
#pragma GCC unroll 16
  for (std::size_t i = 2; i + 1 < count; ++i) sums[i % 2] = sums[i % 2] * (x * x) + terms[i];
  return (sums[(count - 1) % 2] * x + sums[count % 2]) * x + terms[count - 1];
}

// The Taylor coefficients of x^first, x^(first + 2)... Up to 45 degrees, the terms left out come to
// under 1e-17.
constexpr std::array<double, 9> sine_terms_from(int first) {
  std::array<double, 9> terms{};
  double term = 1;
  for (int i = 8, power = first; i >= 0; --i, power += 2) {
    terms[i] = term;
    term /= -(power + 1) * (power + 2);
  }
  return terms;
}

// Those of 2 asin(chord / 2) / chord, in powers of the chord's square.
template <int count>
constexpr std::array<double, count> arc_terms() {
  std::array<double, count> terms{};
  double term = 1;
  for (int k = 0; k < count; ++k) {
    terms[count - 1 - k] = term;
    term *= (2.0 * k + 1) * (2 * k + 1) / (4.0 * (2 * k + 2) * (2 * k + 3));
  }
  return terms;
}

inline constexpr auto cosine_terms = sine_terms_from(0), sine_terms = sine_terms_from(1);
inline constexpr auto tiny_arc_terms = arc_terms<4>();
inline constexpr auto short_arc_terms = arc_terms<14>();
inline constexpr std::array arctangent_terms{-1.0 / 7, 1.0 / 5, -1.0 / 3, 1.0};
inline constexpr std::array secant_terms{-5.0 / 128, 1.0 / 16, -1.0 / 8, 1.0 / 2};

[[gnu::always_inline]] inline double nearest_integer(double x) { return x + 0x1.8p52 - 0x1.8p52; }

struct SineCosine {
  double sine, cosine;
};

// For under 1e9 degrees. Taking off whole right angles is exact in degrees, as it is not in
// radians.
[[gnu::always_inline]] inline SineCosine sine_cosine(double degrees) {
  const double quarters = nearest_integer(degrees * (1.0 / 90));
  const double x = (degrees - 90 * quarters) * radians_per_degree;
  const double sine = polynomial(sine_terms, x * x) * x, cosine = polynomial(cosine_terms, x * x);
  // Add back -2 to 2 right angles.
  const double turns = quarters - 4 * nearest_integer(quarters / 4);
  const double turn_cosine = 1 - std::abs(turns), turn_sine = turns * (turn_cosine + 1);
  return {sine * turn_cosine + cosine * turn_sine, cosine * turn_cosine - sine * turn_sine};
}

[[gnu::always_inline]] inline Vector to_vector(double lon_deg, double lat_deg) {
  const SineCosine lon = sine_cosine(lon_deg), lat = sine_cosine(lat_deg);
  return {lat.cosine * lon.cosine, lat.cosine * lon.sine, lat.sine};
}

// The angle under a chord of the unit circle, in radians, up to `longest_chord`: 35 degrees.
inline constexpr double longest_chord = 0.6;
[[gnu::always_inline]] inline double short_arc(double chord) {
  const double square = chord * chord;
  return chord *
         (chord > 0.01 ? polynomial(short_arc_terms, square) : polynomial(tiny_arc_terms, square));
}

// Where a step on its tangent plane takes a star; x is east, and both are in radians. The latitude
// is NaN unless the step is small beside the sky and beside the star's distance from the pole.
[[gnu::always_inline]] inline Position nudged(double lon_deg, double lat_deg, double x, double y) {
  constexpr double per_radian = 1 / radians_per_degree;
  const SineCosine lat = sine_cosine(lat_deg);
  const double from_axis = lat.cosine - y * lat.sine;
  const double east = x / from_axis;  // the tangent of the change in longitude
  const double outward = x * east * polynomial(secant_terms, east * east);
  const double north = (y - outward * lat.sine) / (1 + outward * lat.cosine);
  double lon = lon_deg + east * polynomial(arctangent_terms, east * east) * per_radian;
  lon += lon < 0 ? 360 : 0;
  lon -= lon >= 360 ? 360 : 0;
  const double rise = north * polynomial(arctangent_terms, north * north) * per_radian;
  const double small_rise = std::abs(east) + std::abs(y) < 0.01 ? rise : NAN;
  return {lon, lat_deg + (from_axis > 1e-6 ? small_rise : NAN)};
}

}  // namespace starcat::series
