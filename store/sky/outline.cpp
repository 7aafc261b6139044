#include "store/sky/outline.hpp"

#include <algorithm>
#include <array>

#include "store/error.hpp"

namespace starcat {
namespace {

double checked_size_radians(Angle size, std::string_view what) {
  if (!(size > Angle{} && size <= half_turn)) {
    fail(ErrorCode::bad_request, "{} {} must be above 0 and at most 180 degrees", what,
         size.degrees());
  }
  return std::max(size.radians(), edge_tolerance.radians());
}

TangentPlane checked_plane(Position center, Angle position_angle) {
  if (!std::isfinite(position_angle.degrees())) {
    fail(ErrorCode::bad_request, "position angle {} is not a finite number",
         position_angle.degrees());
  }
  return TangentPlane(checked_position(center), position_angle);
}

class RectOutline : public Outline {
 public:
  explicit RectOutline(const Rect& rect)
      : low_(checked_position({rect.lon_from_deg, rect.lat_from_deg})),
        high_(checked_position({rect.lon_to_deg, rect.lat_to_deg})) {
    if (low_.lat_deg > high_.lat_deg) {
      fail(ErrorCode::bad_request,
           "the rectangle runs from Dec {} down to {}; give the lower first", low_.lat_deg,
           high_.lat_deg);
    }
    span_deg_ = high_.lon_deg - low_.lon_deg;
    if (span_deg_ < 0) span_deg_ += 360;
    if (rect.lon_to_deg - rect.lon_from_deg >= 360) span_deg_ = 360;
    after_low_ = TangentPlane(low_).x_axis;
    before_high_ = TangentPlane(high_).x_axis * -1;
    middle_ = to_vector({low_.lon_deg + span_deg_ / 2, 0});
  }

  double depth(Vector v) const override {
    const double lat = std::atan2(v.z, std::sqrt(v.x * v.x + v.y * v.y));
    const double in_latitude =
        std::min(lat - low_.lat_deg * radians_per_degree, high_.lat_deg * radians_per_degree - lat);
    if (span_deg_ == 360) return in_latitude;
    const double after = dot(v, after_low_), before = dot(v, before_high_);
    if (span_deg_ > 180) return std::min(in_latitude, std::max(after, before));
    return std::min({in_latitude, after, before, dot(v, middle_)});
  }

  Ring bounds() const override {
    const double middle_lat = (low_.lat_deg + high_.lat_deg) / 2;
    if (span_deg_ > 180) {
      return middle_lat > 0 ? Ring{{0, 0, 1}, Angle::degrees(90 - low_.lat_deg)}
                            : Ring{{0, 0, -1}, Angle::degrees(90 + high_.lat_deg)};
    }
    const Vector center = to_vector({low_.lon_deg + span_deg_ / 2, middle_lat});
    return {center,
            std::max(separation(center, to_vector(low_)), separation(center, to_vector(high_)))};
  }

 private:
  Position low_, high_;
  double span_deg_;
  Vector after_low_, before_high_, middle_;
};

class BoxOutline : public Outline {
 public:
  explicit BoxOutline(const Box& box) {
    const TangentPlane plane = checked_plane(box.center, box.position_angle);
    const double x = checked_size_radians(box.width, "width") / 2;
    const double y = checked_size_radians(box.height, "height") / 2;
    walls_ = {
        normalized(plane.z_axis * x - plane.x_axis), normalized(plane.z_axis * x + plane.x_axis),
        normalized(plane.z_axis * y - plane.y_axis), normalized(plane.z_axis * y + plane.y_axis)};
    bounds_ = {plane.z_axis, Angle::radians(std::atan(std::hypot(x, y)))};
  }

  double depth(Vector v) const override {
    return std::min({dot(v, walls_[0]), dot(v, walls_[1]), dot(v, walls_[2]), dot(v, walls_[3])});
  }
  Ring bounds() const override { return bounds_; }
  std::span<const Vector> walls() const override { return walls_; }

 private:
  std::array<Vector, 4> walls_;
  Ring bounds_;
};

class EllipseOutline : public Outline {
 public:
  explicit EllipseOutline(const Ellipse& ellipse)
      : plane_(checked_plane(ellipse.center, ellipse.position_angle)),
        along_(checked_size_radians(ellipse.semi_major, "semi-axis")),
        across_(checked_size_radians(ellipse.semi_minor, "semi-axis")),
        steepest_(std::hypot(1, 1 / std::min(along_, across_))) {}

  // The height above the elliptic cone, over the steepest slope that this height can have.
  double depth(Vector v) const override {
    const double x = dot(v, plane_.x_axis) / across_, y = dot(v, plane_.y_axis) / along_;
    return (dot(v, plane_.z_axis) - std::sqrt(x * x + y * y)) / steepest_;
  }
  Ring bounds() const override {
    return {plane_.z_axis, Angle::radians(std::atan(std::max(along_, across_)))};
  }

 private:
  TangentPlane plane_;
  double along_, across_, steepest_;
};

std::shared_ptr<const Outline> outline_of(const Cone&) { return nullptr; }
std::shared_ptr<const Outline> outline_of(const Rect& rect) {
  return std::make_shared<RectOutline>(rect);
}
std::shared_ptr<const Outline> outline_of(const Box& box) {
  return std::make_shared<BoxOutline>(box);
}
std::shared_ptr<const Outline> outline_of(const Ellipse& ellipse) {
  return std::make_shared<EllipseOutline>(ellipse);
}

}  // namespace

std::shared_ptr<const Outline> make_outline(const Shape& shape) {
  return std::visit([](const auto& kind) { return outline_of(kind); }, shape);
}

}  // namespace starcat
