// A telescope's scale and a guide camera, in their makers' units.
#pragma once

#include <cstdint>
#include <vector>

namespace starcat::protocol {

struct Optics {
  double focal_length_mm = 0;  // may be 0 beside a distortion
  // With u the distance from the axis over this radius, the angle on the sky is the sum of the
  // coefficients times u, u^3, u^5 and so on.
  double distortion_radius_mm = 0;
  std::vector<double> distortion_arcsec = {};
};

// At angle 0, x_pixel rises along +x and y_pixel along +y.
struct Camera {
  std::uint32_t width_pixels = 0, height_pixels = 0;  // before binning
  double pixel_width_um = 0, pixel_height_um = 0;
  double center_x_mm = 0, center_y_mm = 0;
  double angle_deg = 0;                 // turns the chip from +y towards +x
  bool flip_x = false, flip_y = false;  // the pixels are counted from the other side
  std::uint32_t binning = 1;
  std::uint32_t roi_pixels = 40;  // the side of the box round a star, after binning
};

inline constexpr std::size_t max_distortion_terms = 8;

// Each throws bad_request.
void check(const Optics& optics);
void check(const Camera& camera);
// Also that the optics give every part of the chip one place on the sky.
void check(const Camera& camera, const Optics& optics);

// Arcseconds on the tangent plane, for a distance from the axis.
double field_radius_arcsec(const Optics& optics, double radius_mm);
// No part of the chip is further from the axis.
double reach_mm(const Camera& camera);

}  // namespace starcat::protocol
