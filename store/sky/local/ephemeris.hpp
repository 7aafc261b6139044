// The Earth's pole and orbit, the Moon and the planets, by ERFA's short series.
#pragma once

#include <array>
#include <string_view>

#include "store/sky/position.hpp"

namespace starcat {

inline Vector from_array(const double (&xyz)[3]) { return {xyz[0], xyz[1], xyz[2]}; }

// Axes are those of ICRS, and units are au and days. All are as at the nearest ten minutes, which
// moves a star by a few milliarcseconds and a planet by under an arcminute.
struct Ephemeris {
  struct Body {
    std::string_view name;
    Vector direction;  // from the Earth, within a few arcminutes
  };

  double tt_days = 0;                      // from J2000
  double pole_x = 0, pole_y = 0;           // of the intermediate pole, radians
  double earth[2][3] = {};                 // position and velocity, from the Sun
  double moon[2][3] = {};                  // from the Earth
  std::array<Body, 8> bright_bodies = {};  // the Sun, then the planets
};

// The series cost as much as choosing a guide star, so each thread keeps its last answer.
Ephemeris ephemeris_near(double tt_days);

// From the Earth's centre, at the very time.
Vector moon_position(double tt_days);

}  // namespace starcat
