#include "protocol/telescope/optics.hpp"

#include <cmath>

#include "protocol/instrument.hpp"
#include "protocol/telescope/checks.hpp"
#include "store/sky/angle.hpp"

namespace starcat::protocol {

void check(const Optics& optics) {
  const std::vector<double>& terms = optics.distortion_arcsec;
  if (terms.empty() || optics.focal_length_mm != 0) {
    check_range("the focal length", optics.focal_length_mm, 5, 2e6, "mm");
  }
  if (terms.empty()) return;
  check_count("terms of distortion", terms.size(), max_distortion_terms);
  check_range("the distortion's radius", optics.distortion_radius_mm, 0.1, 10'000, "mm");
  check_range("the distortion's first term", terms[0], 0.001, max_offset_arcsec, "arcsec");
  for (const double term : terms) {
    check_range("a term of distortion", term, -max_offset_arcsec, max_offset_arcsec, "arcsec");
  }
  const double implied_mm = optics.distortion_radius_mm / Angle::arcsec(terms[0]).radians();
  if (optics.focal_length_mm != 0 && std::abs(implied_mm / optics.focal_length_mm - 1) > 0.1) {
    fail(ErrorCode::bad_request,
         "the distortion's first term means a focal length of {:.0f} mm, not {}; give the whole "
         "angle on the sky, in arcseconds",
         implied_mm, optics.focal_length_mm);
  }
}

void check(const Camera& camera) {
  for (const double pixels : {camera.width_pixels, camera.height_pixels}) {
    check_range("a side of the camera", pixels, 16, 100'000, "pixels");
  }
  for (const double size : {camera.pixel_width_um, camera.pixel_height_um}) {
    check_range("the camera's pixel size", size, 0.5, 1000, "micrometres");
  }
  for (const double offset : {camera.center_x_mm, camera.center_y_mm}) {
    check_range("the camera's offset", offset, -10'000, 10'000, "mm");
  }
  check_angle("the camera's angle", camera.angle_deg);
  check_range("the camera's binning", camera.binning, 1, 16, "pixels");
  check_range("the camera's roi", camera.roi_pixels, 1, 100'000, "pixels");
}

void check(const Camera& camera, const Optics& optics) {
  check(camera);
  const int steps = optics.distortion_arcsec.empty() ? 1 : 64;
  double inner = 0;
  for (int step = 1; step <= steps; ++step) {
    const double radius_mm = reach_mm(camera) * step / steps;
    const double outer = field_radius_arcsec(optics, radius_mm);
    if (outer > max_offset_arcsec) {
      fail(ErrorCode::bad_request,
           "the camera reaches {:.0f} arcsec from the axis, and the most is {}; check its size and "
           "the focal length, which is in mm",
           outer, max_offset_arcsec);
    }
    if (!(outer > inner)) {
      fail(ErrorCode::bad_request,
           "the distortion turns back {:.1f} mm from the axis, within the camera's reach; check "
           "its terms",
           radius_mm);
    }
    inner = outer;
  }
}

double field_radius_arcsec(const Optics& optics, double radius_mm) {
  if (optics.distortion_arcsec.empty()) {
    return Angle::radians(radius_mm / optics.focal_length_mm).arcsec();
  }
  const double u = radius_mm / optics.distortion_radius_mm;
  double sum = 0, power = u;
  for (const double term : optics.distortion_arcsec) {
    sum += term * power;
    power *= u * u;
  }
  const double radians = Angle::arcsec(sum).radians();
  return Angle::radians(std::abs(radians) < 1 ? std::tan(radians) : 2 * radians).arcsec();
}

double reach_mm(const Camera& camera) {
  return std::hypot(camera.center_x_mm, camera.center_y_mm) +
         std::hypot(camera.width_pixels * camera.pixel_width_um,
                    camera.height_pixels * camera.pixel_height_um) /
             2000;
}

}  // namespace starcat::protocol
