// What the daemon publishes as it follows a mount.
#pragma once

#include "protocol/guide.hpp"

namespace starcat::protocol {

// The values travel on the wire, so the lists only grow.
enum class MountState : std::uint8_t { unknown, idle, slewing, tracking, disconnected };
enum class PierSide : std::uint8_t { unknown, east, west };

struct Pointing {
  std::string source;  // the plugin that reported it
  MountState state = MountState::unknown;
  Position center;         // ICRS
  bool is_target = false;  // where the mount is going, not where it is
  std::optional<Angle> position_angle = {};
  PierSide pier_side = PierSide::unknown;
};

// Published as one frame, a Reply with id 0.
struct Event {
  std::uint64_t sequence = 0;
  double unix_time_s = 0;
  Pointing pointing;
  std::string catalog, instrument;
  std::optional<GuideStars> guide = {};  // once the mount has settled or its target is known
  std::string problem = {};              // why guide stars could not be looked for
  std::optional<Guide> request = {};     // how they were asked for, if they were
};

// Answered by the last Event, or not_found if there has been none.
struct AskLatest {
  std::string source = {};  // empty for any
};

}  // namespace starcat::protocol
