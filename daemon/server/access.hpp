// Who may connect over tcp.
#pragma once

#include <set>

#include "config/config.hpp"
#include "protocol/keys.hpp"

namespace starcat {

struct Access {
  std::optional<protocol::KeyPair> keys;  // absent without CURVE
  std::set<std::string, std::less<>> clients;
};

// Reads the key files. Throws, naming the one at fault.
Access load_access(const Config& config);

}  // namespace starcat
