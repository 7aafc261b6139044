// What INDI's standard properties say about where a mount points.
#pragma once

#include <cstdint>
#include <vector>

#include "plugins/include/starcat/plugin.h"
#include "plugins/indi/notice.hpp"
#include "store/sky/local/site.hpp"
#include "store/sky/position.hpp"

namespace starcat::indi {

class Mount {
 public:
  // The names of the devices. There need be no rotator.
  Mount(std::string mount, std::string rotator)
      : mount_(std::move(mount)), rotator_(std::move(rotator)) {}

  // The device and the name of each property that it listens to.
  std::vector<std::pair<std::string, std::string>> properties() const;
  // Returns whether it was about one of those.
  bool hear(const Notice& notice);

  starcat_pointing pointing() const;
  // The whole span that the rotator may turn through, about its 0.
  std::optional<double> rotator_span_deg() const { return rotator_span_deg_; }

  struct Trouble {
    enum class Kind { absent, unread, fault };
    Kind kind;
    std::string role, device;  // "telescope" or "rotator", and its name
    std::string to_string() const;
  };
  // The mount's, or else the rotator's.
  std::optional<Trouble> trouble() const;

 private:
  struct Listener {
    std::string Mount::*device;
    const char* property;
    void (Mount::*hear)(const Notice&);
  };
  static const std::vector<Listener>& listeners();

  void hear_position(const Notice& notice, std::uint32_t frame);
  void hear_apparent(const Notice& notice);
  void hear_j2000(const Notice& notice);
  void hear_target(const Notice& notice);
  void hear_park(const Notice& notice);
  void hear_paddle(const Notice& notice);
  void hear_pier_side(const Notice& notice);
  void hear_site(const Notice& notice);
  void hear_kind(const Notice& notice);
  void hear_angle(const Notice& notice);
  void hear_limits(const Notice& notice);

  std::string mount_, rotator_;
  std::uint32_t state_ = STARCAT_MOUNT_UNKNOWN;
  std::uint32_t frame_ = STARCAT_FRAME_ICRS;
  std::uint32_t pier_side_ = STARCAT_PIER_UNKNOWN;
  std::uint32_t kind_ = STARCAT_KIND_UNKNOWN;
  std::optional<Position> position_, target_;
  std::chrono::steady_clock::time_point target_time_;
  bool is_placeholder_ = false, is_parking_ = false;
  std::optional<Site> site_;
  std::optional<double> rotator_deg_, rotator_span_deg_;
  std::string rotator_state_;
};

}  // namespace starcat::indi
