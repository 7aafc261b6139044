// The parts of an instrument's file. Each reader refuses a fault at its own line.
#pragma once

#include <array>

#include "config/yaml.hpp"
#include "protocol/instrument.hpp"

namespace starcat {

// The protocol knows what is wrong with a value, and the node knows where it was written.
template <typename Value>
void check_at(const YamlNode& node, const Value& value) {
  node.located([&] { protocol::check(value); });
}

// `form` shows the user what was expected.
std::array<double, 2> read_pair(const YamlNode& node, std::string_view form);
protocol::Offset read_offset(const YamlNode& node);
// The list under `key`, if the map has one.
std::vector<protocol::PatrolShape> read_shapes(const YamlNode& map, std::string_view key);

struct Axes {
  bool x = false, y = false;
};
// "x", "y" or "xy" under `key`, if the map has it.
Axes read_axes(const YamlNode& map, std::string_view key);

protocol::Optics read_optics(const YamlNode& node);
protocol::Camera read_camera(const YamlNode& node);
protocol::Arm read_arm(const YamlNode& node);
// From the keys `mount` and `rotator` of the whole file.
void read_mount_and_rotator(const YamlNode& root, protocol::Instrument& instrument);

}  // namespace starcat
