// How a telescope turns its instrument against the sky, and how a rotator turns it back.
#pragma once

#include <cstdint>
#include <optional>

#include "store/sky/local/site.hpp"

namespace starcat::protocol {

// The values travel on the wire, so the lists only grow.
enum class MountType : std::uint8_t { equatorial, altaz };
enum class Focus : std::uint8_t { cassegrain, nasmyth_right, nasmyth_left };

// The readings that a rotator can take. They are not wrapped, so they may span over a turn.
struct Travel {
  double from_deg = 0, to_deg = 0;
};

struct Mounting {
  MountType type = MountType::equatorial;
  Focus focus = Focus::cassegrain;
  double zero_deg = 0;    // the reading at which +y lies along the mount's own direction
  bool reversed = false;  // the reading falls as the position angle rises
  std::optional<Travel> travel = {};  // without end if absent; of no length for no rotator
};

inline constexpr double max_travel_deg = 1080;  // either way

// Throws bad_request.
void check(const Mounting& mount);

bool has_rotator(const Mounting& mount);

// The position angle of the mount's own direction: north of date, or the zenith, which a Nasmyth
// mirror turns by the elevation. None of these three wraps its result.
double mount_angle_deg(const Mounting& mount, const Aspect& aspect);
double reading_deg(const Mounting& mount, double mount_angle_deg, double position_angle_deg);
double position_angle_deg(const Mounting& mount, double mount_angle_deg, double reading_deg);

}  // namespace starcat::protocol
