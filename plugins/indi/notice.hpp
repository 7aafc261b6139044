// One INDI property, as a client or a snooping driver hears of it.
#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <string>

namespace starcat::indi {

struct Notice {
  enum class Kind { defined, updated, deleted };
  Kind kind = Kind::updated;
  std::string device;
  std::string property;    // empty when a whole device is deleted
  std::string state = {};  // Idle, Ok, Busy or Alert; empty if it has not changed
  std::map<std::string, double> values = {};  // a switch is 0 or 1; none if it is deleted
  std::chrono::steady_clock::time_point time = std::chrono::steady_clock::now();

  bool is_about(std::string_view its_device, std::string_view its_property) const {
    return device == its_device &&
           (property == its_property || (kind == Kind::deleted && property.empty()));
  }

  std::optional<double> value(const char* element) const {
    const auto found = values.find(element);
    if (found == values.end()) return {};
    return found->second;
  }
};

}  // namespace starcat::indi
