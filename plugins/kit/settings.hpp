// The keys of a plugin's entry in the config, read as typed values.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "plugins/include/starcat/plugin.h"
#include "store/sky/angle.hpp"

namespace starcat::plugin {

// A finite decimal number, with nothing but spaces around it.
std::optional<double> read_number(std::string_view text);

struct Address {
  std::string host;
  std::uint16_t port = 0;
  std::string to_string() const;
  friend bool operator==(const Address&, const Address&) = default;
};

// "HOST:PORT", with an IPv6 address in brackets.
std::optional<Address> read_address(std::string_view text);

// Empty unless it is a word for true or for false.
std::optional<bool> read_flag(std::string_view text);

// Each function is empty if the key is absent, and throws bad_request, naming the key, if its value
// is of another kind.
class Settings {
 public:
  explicit Settings(const starcat_host& host) : host_(host) {}

  std::optional<std::string> text(const char* key) const;
  std::optional<bool> flag(const char* key) const;
  std::optional<double> number(const char* key, double least, double most) const;
  std::optional<int> integer(const char* key, int least, int most) const;
  std::optional<Angle> angle(const char* key) const;
  std::optional<Address> address(const char* key) const;
  // From the keys `host`, which is this one by default, and `port`.
  Address server(std::uint16_t default_port) const;

 private:
  const starcat_host& host_;
};

}  // namespace starcat::plugin
