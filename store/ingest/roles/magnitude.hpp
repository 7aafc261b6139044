// Which column says how bright a star is.
#pragma once

#include "store/ingest/roles/position_columns.hpp"

namespace starcat::ingest {

// `chosen` is the user's flag: a column, "none", or empty. A wrong one throws bad_request. A note
// names any column that its name would have made the magnitude, but for other evidence.
ColumnChoice find_magnitude(const Sample& sample, const PositionColumns& position,
                            const std::string& chosen, std::vector<std::string>& notes);

// By its name, unit and UCD alone.
bool is_magnitude(const Column& column);

}  // namespace starcat::ingest
