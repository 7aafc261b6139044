// Reads an Alpaca telescope as a pointing.
#pragma once

#include "plugins/alpaca/devices.hpp"
#include "plugins/alpaca/goto.hpp"

namespace starcat::alpaca {

class Telescope {
 public:
  // `path` is such as "telescope/0". A `frame` overrules the device's.
  Telescope(Devices& devices, std::string path, std::optional<std::uint32_t> frame)
      : devices_(devices), path_(std::move(path)), frame_(frame) {}

  // Throws as Devices does.
  starcat_pointing read();

 private:
  std::string at(std::string_view property) const;
  bool is_true(std::string_view property);
  void read_setup();
  std::optional<Position> read_position(bool is_parked);
  std::optional<Position> read_target();
  void aim_at(Position target, starcat_pointing& pointing);

  Devices& devices_;
  const std::string path_;
  const std::optional<std::uint32_t> frame_;
  starcat_pointing setup_ = {};  // the site and the kind of mount, which seldom change
  std::uint64_t readings_ = 0;
  GotoWatch gotos_;
};

}  // namespace starcat::alpaca
