#pragma once

#include "store/table/column.hpp"

namespace starcat::vizier {

// VizieR's way to constrain a column, such as <16 or 5..13, as a condition in ADQL on `value`.
// Throws bad_request.
std::string condition_for(const std::string& value, const ColumnInfo& column,
                          std::string_view text);

}  // namespace starcat::vizier
