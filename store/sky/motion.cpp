#include "store/sky/motion.hpp"

#include "store/sky/series.hpp"

namespace starcat {

Position moved(Position position, ProperMotion motion, double years) {
  const PlanePoint step = step_in(years, motion);
  const double squared = step.x * step.x + step.y * step.y;
  if (squared == 0 || !std::isfinite(squared)) return position;
  const Position near = series::nudged(position.lon_deg, position.lat_deg, step.x, step.y);
  if (!std::isnan(near.lat_deg)) return near;
  const TangentPlane plane(position);
  return to_position(plane.z_axis + plane.x_axis * step.x + plane.y_axis * step.y);
}

ProperMotion turned(Position position, ProperMotion motion, double years) {
  const Position later = moved(position, motion, years);
  if (later == position) return motion;
  const TangentPlane from(position), to(later);
  const Vector velocity = from.x_axis * motion.ra_cosdec_mas_yr + from.y_axis * motion.dec_mas_yr;
  const Vector heading = cross(cross(from.z_axis, velocity), to.z_axis);
  return {dot(heading, to.x_axis), dot(heading, to.y_axis)};
}

}  // namespace starcat
