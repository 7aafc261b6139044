// The limits of every reader. docs/formats.md states them.
#pragma once

#include <cstddef>

namespace starcat::formats {

constexpr std::size_t max_row_bytes = 1 << 20;
constexpr std::size_t max_columns = 4096;
constexpr std::size_t max_header_bytes = 4 << 20;
constexpr std::size_t max_yaml_bytes = 1 << 20;  // parsed, it takes up to 250 times as much
constexpr std::size_t max_nesting = 64;          // of XML elements
constexpr std::size_t max_tables = 10000;

// A batch ends at whichever it reaches first.
constexpr std::size_t batch_bytes = 1 << 20;
constexpr std::size_t batch_cells = 1 << 20;

}  // namespace starcat::formats
