// Names and text as a query must write them.
#pragma once

#include "clients/web/tables/published.hpp"

namespace starcat::adql {

// In quotes, unless it is a regular identifier that ADQL does not reserve.
std::string spelled_name(std::string_view name);
std::string spelled_table(const web::PublishedTable& table);
// In single quotes, for ADQL and SQL alike.
std::string spelled_text(std::string_view text);

}  // namespace starcat::adql
