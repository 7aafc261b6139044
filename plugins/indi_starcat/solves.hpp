// Learns how the instrument lies on its mount from plate solves.
#pragma once

#include "plugins/kit/mount_model.hpp"

namespace starcat::indi {

struct Solve {
  starcat_pointing pointing;  // as the frame was solved
  double unix_time_s = 0;
  double position_angle_deg = 0;
};

// How far the solved angle is from the model's, within 180 degrees. Throws bad_request, saying why,
// if the model has no angle for it or the mount was moving.
double error_deg(const plugin::MountModel& model, const Solve& solve);

// The calibration that gives the solved angle. A mount that names its pier side is taken to flip.
// An earlier solve at another reading of the rotator shows whether that is reversed. Throws as
// `error_deg` does.
plugin::Calibration learn(plugin::MountModel model, const Solve& solve,
                          const std::optional<Solve>& earlier);

}  // namespace starcat::indi
