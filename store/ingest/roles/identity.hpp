// Which columns say what a star is called, and how bright it is.
#pragma once

#include "store/ingest/roles/position_columns.hpp"

namespace starcat::ingest {

// `chosen` is the user's flag: a column, "none", or empty. A wrong one throws bad_request.

Place find_id(const Sample& sample, const PositionColumns& position, const std::string& chosen);
// What a person would call the row: a name if the table has any, else its id.
Place find_name(const Sample& sample, const PositionColumns& position, const std::string& chosen);

Place find_magnitude(const Sample& sample, const PositionColumns& position,
                     const std::string& chosen);
bool is_magnitude(const Column& column);

}  // namespace starcat::ingest
