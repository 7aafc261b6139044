// VizieR's separated values. Numbers are right-aligned at fixed decimals, for SCAMP tells a null by
// one character of its field.
#pragma once

#include "clients/web/backend/answer.hpp"
#include "clients/web/vizier/request.hpp"

namespace starcat::vizier {

// There is a format for each column.
std::unique_ptr<TableWriter> make_separated_writer(std::ostream& out, const std::string& table_name,
                                                   std::vector<web::Format> formats, Style style);

// What that wrote, with the answer's notes and any overflow.
std::string with_comments(web::Answer answer);

}  // namespace starcat::vizier
