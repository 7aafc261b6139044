// The daemon's state and events for programs: the protocol's own fields, under their own names.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "protocol/event.hpp"
#include "protocol/status.hpp"

namespace starcat::cli {

using Json = nlohmann::ordered_json;

Json or_null(const std::string& text);
// The rows, as `--format json` spells them.
Json json_of(const Table& table);
Json json_of(const protocol::GuideStars& guide);
// A generation is text, since most JSON readers would round it.
Json json_of(const protocol::Status& status);
Json json_of(const protocol::Event& event);
// Whatever is not UTF-8 is replaced. With no indent it is one line.
std::string spelt(const Json& json, int indent = -1);

// Indented.
std::string to_json(const protocol::Status& status);
// On one line.
std::string to_json(const protocol::Event& event);

std::string_view state_name(protocol::MountState state);

}  // namespace starcat::cli
