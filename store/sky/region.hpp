// A checked shape in a frame, ready to be asked about ICRS directions.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "store/sky/frame.hpp"
#include "store/sky/shape.hpp"

namespace starcat {

// A star this close to an edge is on it, whichever way rounding fell: about a nanoarcsecond.
inline constexpr Angle edge_tolerance = Angle::radians(5e-15);

// The directions from `inner` to `outer` away from a centre.
struct Ring {
  Vector center;
  Angle outer;
  Angle inner = {};

  bool spans(Angle separation) const {
    return separation <= outer + edge_tolerance && separation >= inner - edge_tolerance;
  }
};

// Throws bad_request, naming the value, if it is negative or NaN. Past 180 degrees it is 180.
Angle checked_radius(Angle radius);

// `inside` and `outside` are certain. `rim` is a maybe.
enum class Overlap { outside, rim, inside };

class Outline;

// Immutable and cheap to copy.
class Region {
 public:
  // Throws bad_request, naming the value, for a bad position or size, or for a polygon that has no
  // area or crosses itself.
  explicit Region(const Shape& shape, const FrameConverter& frame = {});

  bool contains(Vector direction) const;
  // How the cap of `radius` about `center` lies to the shape's edges, leaving `bounds` aside.
  Overlap overlap(Vector center, Angle radius) const;

  // Holds the whole region.
  const Ring& bounds() const { return bounds_; }
  // The inward normals of great circles that fence the region in.
  std::span<const Vector> walls() const;
  // Whether the bounds and the walls describe it exactly, so that `overlap` has nothing to add.
  bool is_simple() const { return outline_ == nullptr || !walls().empty(); }
  bool is_disc() const { return outline_ == nullptr && bounds_.inner == Angle{}; }
  // What separations are measured from. A rect and a polygon have none.
  std::optional<Vector> center() const {
    return centered_ ? std::optional(bounds_.center) : std::nullopt;
  }

  // The part of the region within `radius` of the centre of its bounds.
  Region within(Angle radius) const;
  // And the part at least that far from it.
  Region beyond(Angle radius) const;

 private:
  Ring bounds_;
  bool centered_ = true;
  FrameConverter frame_;
  std::shared_ptr<const Outline> outline_;
};

}  // namespace starcat
