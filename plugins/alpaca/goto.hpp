// Tells a goto from a park or a manual move. Alpaca calls them all slewing, and the last two leave
// an old target standing.
#pragma once

#include <optional>

#include "store/sky/position.hpp"

namespace starcat::alpaca {

// Positions are in the mount's own frame.
class GotoWatch {
 public:
  void rest(std::optional<Position> position, std::optional<Position> target, bool is_parked);

  // Whether this slew ends at the target: it is new since the mount last rested, or the mount
  // closes on it in both axes, or the mount is leaving its park and has not turned away from it.
  bool slew(Position position, std::optional<Position> target);

 private:
  bool has_looked_ = false, was_parked_ = false, is_new_ = false, is_closing_ = false;
  std::optional<Position> position_, target_;
};

}  // namespace starcat::alpaca
