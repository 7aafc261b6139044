// What INDI's standard properties say about where a mount points.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "plugins/include/starcat/plugin.h"
#include "store/sky/position.hpp"

namespace starcat::indi {

inline constexpr std::array mount_properties = {"EQUATORIAL_EOD_COORD", "EQUATORIAL_COORD",
                                                "TARGET_EOD_COORD", "TELESCOPE_PIER_SIDE"};
inline constexpr const char* rotator_property = "ABS_ROTATOR_ANGLE";

// One property, as a client or a snooping driver hears of it.
struct Notice {
  enum class Kind { defined, updated, deleted };
  Kind kind = Kind::updated;
  std::string device;
  std::string property;    // empty when a whole device is deleted
  std::string state = {};  // Idle, Ok, Busy or Alert; empty if it has not changed
  std::map<std::string, double> values = {};  // a switch is 0 or 1
};

class Mount {
 public:
  // The names of the devices. There need be no rotator.
  Mount(std::string mount, std::string rotator)
      : mount_(std::move(mount)), rotator_(std::move(rotator)) {}

  // Returns whether it was about anything that `pointing` depends on.
  bool hear(const Notice& notice);

  starcat_pointing pointing() const;
  // The device whose position is not known; empty if all are.
  std::string missing() const;

 private:
  void hear_position(const Notice& notice, std::uint32_t frame);
  void hear_pier_side(const Notice& notice);

  std::string mount_, rotator_;
  std::uint32_t state_ = STARCAT_MOUNT_UNKNOWN;
  std::uint32_t frame_ = STARCAT_FRAME_ICRS;
  std::uint32_t pier_side_ = STARCAT_PIER_UNKNOWN;
  std::optional<Position> position_, target_;
  std::optional<double> rotator_deg_;
};

}  // namespace starcat::indi
