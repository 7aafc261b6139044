// Sine and cosine for angles in degrees are worked out here rather than by libm: taking off whole
// right angles is exact in degrees, and what is left needs only a short series. The scalar code
// and the vector kernels share these terms.
#pragma once

#include <array>

namespace starcat {

// The Taylor coefficients of x^first, x^(first + 2)... from the highest down. Up to 45 degrees,
// the terms left out come to under 1e-17.
constexpr std::array<double, 9> taylor_terms(int first) {
  std::array<double, 9> terms{};
  double term = 1;
  for (int i = 8, power = first; i >= 0; --i, power += 2) {
    terms[i] = term;
    term /= -(power + 1) * (power + 2);
  }
  return terms;
}

inline constexpr auto cosine_terms = taylor_terms(0);
inline constexpr auto sine_terms = taylor_terms(1);

}  // namespace starcat
