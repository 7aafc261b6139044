// What a config says of the telescope and where it stands.
#pragma once

#include "protocol/instrument.hpp"

namespace starcat {

// All of it has been checked.
struct Observatory {
  std::vector<protocol::Instrument> instruments = {};
  std::optional<Site> site = {};
  std::optional<Air> air = {};
};

}  // namespace starcat
