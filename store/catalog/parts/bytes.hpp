// Fixed-size values in byte strings, at any alignment.
#pragma once

#include <cstddef>
#include <cstring>
#include <span>
#include <string>
#include <string_view>

namespace starcat {

template <typename Value>
Value load_at(const void* at) {
  Value value;
  std::memcpy(&value, at, sizeof value);
  return value;
}

template <typename Value>
void store_at(void* at, const Value& value) {
  std::memcpy(at, &value, sizeof value);
}

template <typename Value>
std::string_view bytes_of_value(const Value& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

template <typename Values>
std::string_view bytes_of_all(const Values& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(*values.data())};
}

}  // namespace starcat
