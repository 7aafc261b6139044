#include "daemon/guide/geometry/chip.hpp"

#include <array>

namespace starcat::guide {

Chip::Chip(const protocol::Probe& probe, protocol::Optics optics)
    : camera_(probe.camera.value()),
      optics_(std::move(optics)),
      mirror_(mirror_of(probe)),
      up_(heading(camera_.angle_deg)),
      width_(static_cast<int>(camera_.width_pixels / camera_.binning)),
      height_(static_cast<int>(camera_.height_pixels / camera_.binning)) {
  const double binning = camera_.binning;
  step_mm_ = Point{camera_.flip_x ? -camera_.pixel_width_um : camera_.pixel_width_um,
                   camera_.flip_y ? -camera_.pixel_height_um : camera_.pixel_height_um} *
             (binning / 1000);
  middle_ = {camera_.width_pixels / binning / 2 + 0.5, camera_.height_pixels / binning / 2 + 0.5};
}

Point Chip::point_at(Pixel pixel) const {
  const Point on_chip{(pixel.x - middle_.x) * step_mm_.x, (pixel.y - middle_.y) * step_mm_.y};
  const Point mm = Point{camera_.center_x_mm, camera_.center_y_mm} + on_sky(on_chip, up_);
  const double radius = length(mm);
  if (radius == 0) return {};
  return mirrored(mm * (protocol::field_radius_arcsec(optics_, radius) / radius), mirror_);
}

Pixel Chip::pixel_at(Point point) const {
  const double radius = length(point);
  const Point mm = radius == 0 ? Point() : mirrored(point, mirror_) * (radius_mm(radius) / radius);
  const Point on_chip = seen(mm - Point{camera_.center_x_mm, camera_.center_y_mm}, up_);
  return {middle_.x + on_chip.x / step_mm_.x, middle_.y + on_chip.y / step_mm_.y};
}

double Chip::radius_mm(double field_radius_arcsec) const {
  if (optics_.distortion_arcsec.empty()) {
    return field_radius_arcsec / arcsec_per_radian * optics_.focal_length_mm;
  }
  double low = 0, high = protocol::reach_mm(camera_);
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = (low + high) / 2;
    (protocol::field_radius_arcsec(optics_, middle) < field_radius_arcsec ? low : high) = middle;
  }
  return low;
}

PixelBox Chip::box_round(Pixel pixel) const {
  const auto start = [](double middle, int side, int pixels) {
    return std::clamp(static_cast<int>(std::lround(middle - 0.5 - side / 2.0)), 0, pixels - side);
  };
  const int wanted = static_cast<int>(camera_.roi_pixels);
  const int width = std::min(wanted, width_), height = std::min(wanted, height_);
  return {start(pixel.x, width, width_), start(pixel.y, height, height_), width, height};
}

std::vector<protocol::Offset> Chip::outline() const {
  const double right = width_ + 0.5, top = height_ + 0.5;
  const std::array<Point, 4> corners{{{0.5, 0.5}, {right, 0.5}, {right, top}, {0.5, top}}};
  const int chords = optics_.distortion_arcsec.empty() ? 1 : 8;
  std::vector<protocol::Offset> vertices;
  vertices.reserve(corners.size() * chords);
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Segment side{corners[i], corners[(i + 1) % corners.size()]};
    for (int chord = 0; chord < chords; ++chord) {
      const Point pixel = side.at(static_cast<double>(chord) / chords);
      vertices.push_back(to_offset(point_at({pixel.x, pixel.y})));
    }
  }
  return vertices;
}

}  // namespace starcat::guide
