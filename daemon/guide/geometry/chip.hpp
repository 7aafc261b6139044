// Between a guide camera's pixels and the focal plane.
#pragma once

#include <vector>

#include "daemon/guide/geometry/plane.hpp"

namespace starcat::guide {

// As FITS counts: the middle of the first pixel is (1, 1).
struct Pixel {
  double x = 0, y = 0;
};

// As PHD2 takes a `roi`: the first pixel is (0, 0).
struct PixelBox {
  int x = 0, y = 0, width = 0, height = 0;
};

// Pixels are the binned ones.
class Chip {
 public:
  // Both must have passed protocol::check together, and the probe must have a camera.
  Chip(const protocol::Probe& probe, protocol::Optics optics);

  Point point_at(Pixel pixel) const;
  // Only for a point on the chip.
  Pixel pixel_at(Point point) const;
  // About the pixel, but moved in from an edge of the chip.
  PixelBox box_round(Pixel pixel) const;
  // In order round it. With distortion, each side is eight chords.
  std::vector<protocol::Offset> outline() const;

 private:
  double radius_mm(double field_radius_arcsec) const;

  protocol::Camera camera_;
  protocol::Optics optics_;
  Point mirror_, up_;
  int width_, height_;
  Point step_mm_;  // from one pixel to the next, along the chip's own axes
  Pixel middle_;
};

}  // namespace starcat::guide
