#pragma once

#include <string>
#include <string_view>

#include "store/table/column.hpp"

namespace starcat {

// Any bytes as the text of an XML element, or of an attribute in either kind of quotes. What XML
// cannot hold, such as a control character, becomes U+FFFD.
std::string xml_escaped(std::string_view text);

// As a FIELD names it.
std::string_view votable_datatype(ColumnType type);

}  // namespace starcat
