// Positions that no name gives away.
#pragma once

#include "store/ingest/roles/position_columns.hpp"

namespace starcat::ingest {

// The halves of "05 35 17.3 -05 23 28", "83.82, -5.39" or "05:35:17 05:23:28".
std::optional<std::pair<std::string, std::string>> split_coordinates(std::string_view text);

// Columns whose values look like coordinates: both in one cell, or a sexagesimal pair. In a file
// with no header, also six numbers in a row or two columns of reals.
std::optional<PositionColumns> position_by_look(const Sample& sample);

}  // namespace starcat::ingest
