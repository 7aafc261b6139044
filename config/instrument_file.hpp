// Reads an instrument from its YAML file. docs/instruments.md describes the form.
#pragma once

#include <filesystem>
#include <string_view>

#include "protocol/instrument.hpp"

namespace starcat {

// The instrument has passed protocol::check. A fault is thrown with its file, its line and the fix.
protocol::Instrument load_instrument(const std::filesystem::path& path);
// The same for text that has been read already; `path` names it in messages.
protocol::Instrument parse_instrument(std::string_view text, const std::filesystem::path& path);

}  // namespace starcat
