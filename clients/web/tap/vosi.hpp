// What the service says of itself, as VOSI 1.1 has it. Each gives one XML element.
#pragma once

#include "clients/web/backend/limits.hpp"
#include "clients/web/tables/published.hpp"

namespace starcat::tap {

std::string capabilities(const std::string& root, const web::Limits& limits);
// It is available unless there is a problem.
std::string availability(std::string_view problem);

// ESA's way has an attribute on each column, which the standard forbids, and no schema in a name.
std::string tableset(std::span<const web::PublishedTable> served, bool with_columns, bool as_esa);
// Throws not_found.
std::string one_table(std::span<const web::PublishedTable> served, std::string_view name,
                      bool as_esa);

}  // namespace starcat::tap
