// Which columns say what a star is called.
#pragma once

#include "store/ingest/roles/position_columns.hpp"

namespace starcat::ingest {

// `chosen` is the user's flag: a column, "none", or empty. A wrong one throws bad_request.

ColumnChoice find_id(const Sample& sample, const PositionColumns& position,
                     const std::string& chosen);
// What a person would call the row: a name if the table has any, else its id.
Place find_name(const Sample& sample, const PositionColumns& position, const std::string& chosen);
// Whether a column of that name says what things are called: Name, Target, Objects, source_id.
bool is_heading_of_names(std::string_view heading);

}  // namespace starcat::ingest
