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
constexpr std::size_t max_recorded_bytes = 64 << 20;   // of a pipe, to be read again
constexpr std::size_t max_workbook_bytes = 64 << 20;   // as stored
constexpr std::size_t max_unpacked_bytes = 256 << 20;  // of a workbook, or an ephemeris
constexpr int max_index_level = 10;                    // of HEALPix, in Siril's catalogue

// A batch ends at whichever it reaches first.
constexpr std::size_t batch_bytes = 1 << 20;
constexpr std::size_t batch_cells = 1 << 20;

}  // namespace starcat::formats
