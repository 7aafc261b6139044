#include "store/sky/region.hpp"

#include <algorithm>

#include "store/error.hpp"
#include "store/sky/outline.hpp"
#include "store/work/budget.hpp"

namespace starcat {
namespace {

// A distance in ICRS is no longer than this in `frame`, and the reverse.
Angle stretched(Angle distance, Frame frame) {
  return frame == Frame::icrs ? distance + edge_tolerance * 2
                              : distance * 1.001 + max_frame_distortion;
}

Ring ring_of(const Cone& cone, const FrameConverter& frame) {
  const Ring ring{to_vector(checked_position(cone.center)), checked_radius(cone.radius),
                  checked_radius(cone.inner)};
  if (ring.inner > ring.outer) {
    fail(ErrorCode::bad_request, "the inner radius, {} degrees, is larger than the radius, {}",
         cone.inner.degrees(), cone.radius.degrees());
  }
  return {frame.to_icrs(ring.center), ring.outer, ring.inner};
}

}  // namespace

Angle checked_radius(Angle radius) {
  if (!(radius >= Angle{})) {
    fail(ErrorCode::bad_request, "radius {} is not an angle of zero degrees or more",
         radius.degrees());
  }
  return std::min(radius, half_turn);
}

Region::Region(const Shape& shape, const FrameConverter& frame) {
  std::visit(
      [&]<typename Kind>(const Kind& kind) {
        centered_ = requires { kind.center; };
        if constexpr (std::is_same_v<Kind, Cone>) {
          bounds_ = ring_of(kind, frame);
        } else {
          frame_ = frame;
          outline_ = make_outline(shape);
          const Ring own = outline_->bounds();
          bounds_ = {frame.to_icrs(own.center),
                     std::min(stretched(own.outer, frame.frame()), half_turn)};
        }
      },
      shape);
}

bool Region::contains(Vector direction) const {
  spend(outline_ == nullptr ? 60 : 120);
  if (!bounds_.spans(separation(bounds_.center, direction))) return false;
  return outline_ == nullptr ||
         outline_->depth(frame_.from_icrs(direction)) >= -edge_tolerance.radians();
}

Overlap Region::overlap(Vector center, Angle radius) const {
  if (outline_ == nullptr) return Overlap::inside;
  spend(100);
  const double depth = outline_->depth(frame_.from_icrs(center));
  if (std::abs(depth) <= stretched(radius, frame_.frame()).radians()) return Overlap::rim;
  return depth > 0 ? Overlap::inside : Overlap::outside;
}

std::span<const Vector> Region::walls() const {
  if (outline_ == nullptr || frame_.frame() != Frame::icrs) return {};
  return outline_->walls();
}

Region Region::within(Angle radius) const {
  Region part = *this;
  part.bounds_.outer = std::min(radius, bounds_.outer);
  return part;
}

Region Region::beyond(Angle radius) const {
  Region part = *this;
  part.bounds_.inner = std::clamp(radius, bounds_.inner, bounds_.outer);
  return part;
}

}  // namespace starcat
