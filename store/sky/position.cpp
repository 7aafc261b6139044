#include "store/sky/position.hpp"

#include "store/error.hpp"
#include "store/sky/series.hpp"

namespace starcat {
namespace {

using series::SineCosine;

inline SineCosine sine_cosine(double degrees) {
  return series::sine_cosine(std::abs(degrees) < 1e9 ? degrees : std::fmod(degrees, 360));
}

double wrapped(double lon_deg) {
  if (lon_deg < 0) lon_deg += 360;
  return lon_deg >= 360 ? 0 : lon_deg + 0.0;  // adding zero clears a negative zero
}

// The angle under a chord of the unit circle.
double arc_radians(double chord) {
  return chord > series::longest_chord ? 2 * std::asin(chord / 2) : series::short_arc(chord);
}

}  // namespace

Position checked_position(Position position) {
  if (!(std::abs(position.lon_deg) <= 360)) {
    fail(ErrorCode::bad_request, "RA or longitude {} is not between -360 and 360 degrees",
         position.lon_deg);
  }
  if (!(std::abs(position.lat_deg) <= 90)) {
    fail(ErrorCode::bad_request, "Dec or latitude {} is not between -90 and 90 degrees",
         position.lat_deg);
  }
  return {wrapped(position.lon_deg), position.lat_deg};
}

Vector to_vector(Position position) {
  const SineCosine lon = sine_cosine(position.lon_deg), lat = sine_cosine(position.lat_deg);
  return {lat.cosine * lon.cosine, lat.cosine * lon.sine, lat.sine};
}

Position to_position(Vector direction) {
  const double from_axis = std::sqrt(direction.x * direction.x + direction.y * direction.y);
  return {wrapped(std::atan2(direction.y, direction.x) / radians_per_degree),
          std::atan2(direction.z, from_axis) / radians_per_degree};
}

Angle separation(Vector a, Vector b) {
  const double direct = length(a - b);
  if (direct <= std::numbers::sqrt2) return Angle::radians(arc_radians(direct));
  // A long chord hardly changes with the angle, so measure from the opposite point.
  return half_turn - Angle::radians(arc_radians(length(a + b)));
}

double chord(Angle angle) {
  if (const double arc = angle.radians(); std::abs(arc) < 0.01) {
    return arc * (1 - arc * arc * (1.0 / 24 - arc * arc * (1.0 / 1920)));
  }
  return angle >= half_turn ? 2 : 2 * sine_cosine(angle.degrees() / 2).sine;
}

TangentPlane::TangentPlane(Position center, Angle position_angle) : z_axis(to_vector(center)) {
  const SineCosine lon = sine_cosine(center.lon_deg), turn = sine_cosine(position_angle.degrees());
  const Vector east{-lon.sine, lon.cosine, 0};
  const Vector north = cross(z_axis, east);
  x_axis = east * turn.cosine - north * turn.sine;
  y_axis = north * turn.cosine + east * turn.sine;
}

}  // namespace starcat
