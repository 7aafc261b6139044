// An instrument made from what a guide camera says of itself, and a few figures from the panel.
#pragma once

#include <array>

#include "plugins/indi/notice.hpp"
#include "plugins/kit/mount_model.hpp"

namespace starcat::indi {

struct GuiderSettings {
  double focal_length_mm = 0;  // 0 for the camera's own
  double offset_mm = 0;        // of the prism, from the optical axis
  double bearing_deg = 0;      // of the prism, from +y towards +x
  double camera_angle_deg = 0;
  bool flip_x = false, flip_y = false;
  double margin_arcsec = 0, brightest = 0, faintest = 0;
};

using Guider = std::variant<protocol::Instrument, plugin::Obstacle>;

class GuideCamera {
 public:
  static constexpr std::array properties = {"CCD_INFO", "CCD_BINNING", "SCOPE_INFO"};

  explicit GuideCamera(std::string device) : device_(std::move(device)) {}

  // Returns whether it was about one of the properties.
  bool hear(const Notice& notice);
  // Empty if the device has no name.
  std::optional<Guider> guider(const GuiderSettings& settings) const;

 private:
  std::string device_;
  Notice heard_;  // the elements of all three
};

}  // namespace starcat::indi
