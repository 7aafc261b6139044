#include "plugins/indi_starcat/guide_camera.hpp"

#include <algorithm>

namespace starcat::indi {
namespace {

constexpr double isolation_arcsec = 10;

std::uint32_t count_of(double value) {
  return value >= 1 && value <= 1e9 ? static_cast<std::uint32_t>(value) : 0;
}

}  // namespace

bool GuideCamera::hear(const Notice& notice) {
  const auto is_it = [&](const char* property) { return notice.is_about(device_, property); };
  if (std::ranges::none_of(properties, is_it)) return false;
  if (notice.kind == Notice::Kind::deleted && is_it("CCD_INFO")) heard_.values.erase("CCD_MAX_X");
  for (const auto& [element, value] : notice.values) heard_.values[element] = value;
  return true;
}

std::optional<Guider> GuideCamera::guider(const GuiderSettings& settings) const {
  if (device_.empty()) return {};
  const auto said = [&](const char* element) { return heard_.value(element).value_or(0); };
  if (said("CCD_MAX_X") == 0) {
    return plugin::Obstacle{"waiting for camera " + device_,
                            "no device '" + device_ + "' has given the size of its chip", true};
  }
  const double focal_length_mm =
      settings.focal_length_mm > 0 ? settings.focal_length_mm : said("FOCAL_LENGTH");
  if (!(focal_length_mm > 0)) {
    return plugin::Obstacle{"give the guider's focal length",
                            "'" + device_ + "' has no focal length; give one in the Guider tab"};
  }
  if (said("HOR_BIN") != said("VER_BIN")) {
    return plugin::Obstacle{"bin the guide camera alike in x and y",
                            "'" + device_ + "' is binned differently in x and y"};
  }
  const double bearing = settings.bearing_deg * radians_per_degree;
  const protocol::Camera camera{.width_pixels = count_of(said("CCD_MAX_X")),
                                .height_pixels = count_of(said("CCD_MAX_Y")),
                                .pixel_width_um = said("CCD_PIXEL_SIZE_X"),
                                .pixel_height_um = said("CCD_PIXEL_SIZE_Y"),
                                .center_x_mm = settings.offset_mm * std::sin(bearing),
                                .center_y_mm = settings.offset_mm * std::cos(bearing),
                                .angle_deg = settings.camera_angle_deg,
                                .flip_x = settings.flip_x,
                                .flip_y = settings.flip_y,
                                .binning = std::max(1U, count_of(said("HOR_BIN")))};
  return protocol::Instrument{.name = "panel",
                              .probes = {{.name = "guider",
                                          .brightest = settings.brightest,
                                          .faintest = settings.faintest,
                                          .isolation = {isolation_arcsec},
                                          .camera = camera,
                                          .margin_arcsec = settings.margin_arcsec}},
                              .optics = protocol::Optics{focal_length_mm}};
}

}  // namespace starcat::indi
