#include "plugins/kit/settings.hpp"

#include <charconv>
#include <cmath>

#include "store/error.hpp"
#include "store/sky/notation.hpp"
#include "store/table/table.hpp"

namespace starcat::plugin {
namespace {

constexpr int last_port = 65535;

std::optional<int> read_integer(std::string_view text, int least, int most) {
  const auto value = read_number(text);
  if (!value || *value < least || *value > most || *value != std::floor(*value)) return {};
  return static_cast<int>(*value);
}

[[noreturn]] void refuse(const char* key, const std::string& value, const std::string& wanted) {
  fail(ErrorCode::bad_request, "{} must be {}, not '{}'", key, wanted, value);
}

}  // namespace

std::optional<double> read_number(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end() || !std::isfinite(value)) return {};
  return value;
}

std::optional<bool> read_flag(std::string_view text) {
  for (const char* word : {"true", "yes", "on"}) {
    if (equal_ignoring_case(text, word)) return true;
  }
  for (const char* word : {"false", "no", "off"}) {
    if (equal_ignoring_case(text, word)) return false;
  }
  return {};
}

std::optional<Address> read_address(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string::npos) return {};
  std::string_view host = text.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  const auto port = read_integer(text.substr(colon + 1), 1, last_port);
  if (host.empty() || !port) return {};
  return Address{std::string(host), static_cast<std::uint16_t>(*port)};
}

std::string Address::to_string() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                             : fmt::format("[{}]:{}", host, port);
}

std::optional<std::string> Settings::text(const char* key) const {
  const char* value = host_.setting(&host_, key);
  if (value == nullptr) return {};
  return value;
}

std::optional<bool> Settings::flag(const char* key) const {
  const auto value = text(key);
  if (!value) return {};
  if (const auto flag = read_flag(*value)) return flag;
  refuse(key, *value, "true or false");
}

std::optional<double> Settings::number(const char* key, double least, double most) const {
  const auto value = text(key);
  if (!value) return {};
  const auto number = read_number(*value);
  if (number && *number >= least && *number <= most) return number;
  refuse(key, *value, fmt::format("a number from {} to {}", least, most));
}

std::optional<int> Settings::integer(const char* key, int least, int most) const {
  const auto value = text(key);
  if (!value) return {};
  if (const auto number = read_integer(*value, least, most)) return number;
  refuse(key, *value, fmt::format("a whole number from {} to {}", least, most));
}

std::optional<Angle> Settings::angle(const char* key) const {
  const auto value = text(key);
  if (!value) return {};
  try {
    return parse_angle(*value);
  } catch (const Error& error) {
    fail(ErrorCode::bad_request, "{}: {}", key, error.what());
  }
}

std::optional<Address> Settings::address(const char* key) const {
  const auto value = text(key);
  if (!value) return {};
  if (auto address = read_address(*value)) return address;
  refuse(key, *value, "HOST:PORT, such as 127.0.0.1:8421");
}

Address Settings::server(std::uint16_t default_port) const {
  return {text("host").value_or("localhost"),
          static_cast<std::uint16_t>(integer("port", 1, last_port).value_or(default_port))};
}

}  // namespace starcat::plugin
