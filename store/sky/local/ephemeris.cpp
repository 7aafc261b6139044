#include "store/sky/local/ephemeris.hpp"

#include <erfa.h>
#include <erfam.h>

namespace starcat {
namespace {

constexpr double steps_per_day = 144;

Ephemeris ephemeris_at(double tt_days) {
  Ephemeris made{.tt_days = tt_days};
  double precession_nutation[3][3];
  eraPnm00b(ERFA_DJ00, tt_days, precession_nutation);
  eraBpn2xy(precession_nutation, &made.pole_x, &made.pole_y);
  eraPlan94(ERFA_DJ00, tt_days, 3, made.earth);
  eraMoon98(ERFA_DJ00, tt_days, made.moon);
  const Vector earth = from_array(made.earth[0]);
  const auto planet = [&](int number) {
    double heliocentric[2][3];
    eraPlan94(ERFA_DJ00, tt_days, number, heliocentric);
    return normalized(from_array(heliocentric[0]) - earth);
  };
  made.bright_bodies = {{{"the Sun", normalized(earth * -1)},
                         {"Mercury", planet(1)},
                         {"Venus", planet(2)},
                         {"Mars", planet(4)},
                         {"Jupiter", planet(5)},
                         {"Saturn", planet(6)},
                         {"Uranus", planet(7)},
                         {"Neptune", planet(8)}}};
  return made;
}

}  // namespace

Ephemeris ephemeris_near(double tt_days) {
  thread_local Ephemeris last{.tt_days = NAN};
  const double step = std::round(tt_days * steps_per_day) / steps_per_day;
  if (last.tt_days != step) last = ephemeris_at(step);
  return last;
}

// In five minutes the Moon leaves a straight line by 0.1 arcsec.
Vector moon_position(double tt_days) {
  const Ephemeris near = ephemeris_near(tt_days);
  return from_array(near.moon[0]) + from_array(near.moon[1]) * (tt_days - near.tt_days);
}

}  // namespace starcat
