// The sky's arithmetic for arrays of stars, in vector code. Each gives the very bits that its
// namesake in store/sky gives for one star. No two arrays overlap.
#pragma once

#include <span>

#include "store/sky/position.hpp"

namespace starcat {

// Checked positions.
struct Positions {
  double *lon_deg, *lat_deg;
  std::size_t count;
};

void to_vectors(Positions positions, double* x, double* y, double* z);
void separations(Positions positions, Vector center, double* degrees);
// Fills `later`.
void move_stars(Positions positions, const double* pm_ra_cosdec_mas_yr, const double* pm_dec_mas_yr,
                double years, Positions later);

}  // namespace starcat
