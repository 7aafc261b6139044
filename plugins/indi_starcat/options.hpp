// The driver's properties that a client may set, but for the menus.
#pragma once

#include <defaultdevice.h>

#include "plugins/indi_starcat/guide_camera.hpp"

namespace starcat::indi {

inline constexpr const char* guider_tab = "Guider";
inline constexpr const char* plan_tab = "Plan";

struct Options {
  enum Device { telescope, rotator, guide_camera, main_camera };

  void prepare(const char* device);
  // Those that INDI's Save keeps, and those that last only for a night.
  std::vector<INDI::Property> saved() const;
  std::vector<INDI::Property> unsaved() const;

  std::string device(Device role) const { return devices[role].getText(); }
  bool learns() const { return learning[0].getState() == ISS_ON; }
  GuiderSettings guider_settings() const;
  plugin::Calibration calibration() const;
  // Also tells the clients.
  void calibrate(const plugin::Calibration& calibration);
  // The typed target, if there is one, with the rest as the mount has it now.
  std::optional<starcat_pointing> plan(starcat_pointing mount) const;

  INDI::PropertyText daemon{1}, devices{4};
  INDI::PropertyNumber field{2}, guider{7}, focus{1}, solved{1}, target{2};
  INDI::PropertySwitch orientation{2}, mount_kind{3}, guider_flip{2}, learning{2}, target_side{3};
};

}  // namespace starcat::indi
