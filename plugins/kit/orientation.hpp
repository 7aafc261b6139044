// How a rotator's reading and the side of the pier give an instrument's position angle.
#pragma once

#include <cmath>
#include <optional>

#include "plugins/include/starcat/plugin.h"
#include "store/sky/angle.hpp"

namespace starcat::plugin {

// Results are in [0, 360).
struct Orientation {
  Angle zero = {};         // the position angle with the rotator at 0 or absent, east of the pier
  bool reversed = false;   // the position angle falls as the rotator's reading rises
  bool pier_flip = false;  // the field is upside down west of the pier

  // Empty if there is a rotator and it cannot be read.
  std::optional<Angle> position_angle(const starcat_pointing& pointing) const {
    const double reading =
        pointing.flags & STARCAT_POINTING_HAS_ROTATOR ? pointing.rotator_deg : 0.0;
    if (!std::isfinite(reading)) return {};
    return wrapped(origin_deg(pointing) + sense() * reading);
  }

  // The reading that would give this position angle, on the pointing's side of the pier.
  Angle rotator_angle(Angle position_angle, const starcat_pointing& pointing) const {
    return wrapped(sense() * (position_angle.degrees() - origin_deg(pointing)));
  }

 private:
  double sense() const { return reversed ? -1 : 1; }
  double origin_deg(const starcat_pointing& pointing) const {
    return zero.degrees() + (pier_flip && pointing.pier_side == STARCAT_PIER_WEST ? 180 : 0);
  }
  static Angle wrapped(double degrees) {
    return Angle::degrees(std::fmod(std::fmod(degrees, 360) + 360, 360));
  }
};

}  // namespace starcat::plugin
