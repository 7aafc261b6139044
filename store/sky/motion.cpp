#include "store/sky/motion.hpp"

namespace starcat {

Position moved(Position position, ProperMotion motion, double years) {
  const PlanePoint step{Angle::mas(motion.ra_cosdec_mas_yr * years).radians(),
                        Angle::mas(motion.dec_mas_yr * years).radians()};
  const double squared = step.x * step.x + step.y * step.y;
  if (squared == 0 || !std::isfinite(squared)) return position;
  const TangentPlane plane(position);
  return to_position(plane.z_axis + plane.x_axis * step.x + plane.y_axis * step.y);
}

}  // namespace starcat
