// The daemon's state and events for programs: the protocol's own fields, under their own names.
#pragma once

#include "protocol/event.hpp"
#include "protocol/status.hpp"

namespace starcat::cli {

// Indented. A generation is text, since most JSON readers would round it.
std::string to_json(const protocol::Status& status);
// On one line.
std::string to_json(const protocol::Event& event);

std::string_view state_name(protocol::MountState state);

}  // namespace starcat::cli
