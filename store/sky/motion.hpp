#pragma once

#include "store/sky/position.hpp"

namespace starcat {

struct ProperMotion {
  double ra_cosdec_mas_yr = 0;
  double dec_mas_yr = 0;
};

inline bool is_known(ProperMotion motion) {
  return !std::isnan(motion.ra_cosdec_mas_yr + motion.dec_mas_yr);
}

// On the star's tangent plane.
inline PlanePoint step_in(double years, ProperMotion motion) {
  const double radians = Angle::mas(years).radians();
  return {motion.ra_cosdec_mas_yr * radians, motion.dec_mas_yr * radians};
}

// Where a star is `years` later, moving in a straight line through space with no radial velocity.
// It is never further away than speed x time. A motion with a NaN in it is no motion: the position
// comes back bit for bit.
Position moved(Position position, ProperMotion motion, double years);

// The motion that the star has once it is there. It keeps its speed and its great circle, along
// which north and east turn.
ProperMotion turned(Position position, ProperMotion motion, double years);

}  // namespace starcat
