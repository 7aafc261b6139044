// An address for the daemon to bind.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace starcat {

struct Endpoint {
  std::filesystem::path path = {};  // for ipc; empty for tcp
  std::string host = {};            // an address, an interface or "*"
  std::uint16_t port = 0;

  bool is_ipc() const { return !path.empty(); }
  // Whether only this machine can reach it.
  bool is_local() const;
  // As ZeroMQ spells it.
  std::string address() const;
  friend bool operator==(const Endpoint&, const Endpoint&) = default;
};

// Reads ipc://PATH or tcp://HOST:PORT. A relative path starts from `folder`. Throws bad_input.
Endpoint parse_endpoint(std::string_view text, const std::filesystem::path& folder = {});

}  // namespace starcat
