// The position angles that an instrument can hold all through one exposure.
#pragma once

#include "daemon/guide/geometry/angles.hpp"
#include "daemon/guide/geometry/plane.hpp"
#include "daemon/guide/observing/exposure.hpp"

namespace starcat::guide {

class Rotator {
 public:
  // One step of a field that turns on the sky.
  struct Attitude {
    double fraction = 0;  // of the exposure
    Point up;
  };

  // Throws bad_request if no angle can be held.
  Rotator(const protocol::Instrument& instrument, const Exposure& exposure);

  // Within the limits on the sky and within the travel. They span at most a turn.
  const AngleSet& open() const { return open_; }
  bool reaches(double angle) const { return contains(open_, angle); }
  // Throws bad_request, saying why it does not.
  [[noreturn]] void refuse(double angle) const;

  // Then one angle is open: the one that the mount gives at the start.
  bool is_absent() const { return mount_ && !protocol::has_rotator(*mount_); }
  // Empty unless it is absent and the field turns.
  const std::vector<Attitude>& field_rotation() const { return field_rotation_; }

  // For an angle that it reaches; absent with no mount. Of readings a turn apart, they are the
  // nearest to those for the angle `near`, or else to the middle of the travel.
  std::optional<protocol::RotatorReadings> readings(double angle,
                                                    std::optional<Angle> near = {}) const;

 private:
  void follow(const protocol::Mounting& mount, const Exposure& exposure);
  // The angles that keep it within its travel, not wrapped; reversed if there are none.
  AngleRange within_travel(const protocol::Mounting& mount) const;
  // `angle`, or the same direction whole turns away, that is within the travel and nearest
  // `wanted`.
  double unwrapped(const protocol::Mounting& mount, double angle, double wanted) const;

  std::optional<protocol::Mounting> mount_;
  double sky_from_deg_, sky_to_deg_;
  AngleRange on_sky_;
  // Of the mount's own direction.
  double first_deg_ = 0, last_deg_ = 0;
  AngleRange swept_;
  AngleSet open_;
  std::vector<Attitude> field_rotation_;
};

}  // namespace starcat::guide
