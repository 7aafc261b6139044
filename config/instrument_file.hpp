// Reads an instrument from its YAML file. docs/instruments.md describes the form.
#pragma once

#include <filesystem>

#include "protocol/instrument.hpp"

namespace starcat {

// The instrument has passed protocol::check. A fault is thrown with its file, its line and the fix.
protocol::Instrument load_instrument(const std::filesystem::path& path);

}  // namespace starcat
