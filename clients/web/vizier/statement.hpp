// A request in ASU as ADQL.
#pragma once

#include "clients/web/tables/published.hpp"
#include "clients/web/vizier/request.hpp"

namespace starcat::vizier {

struct Statement {
  std::string adql;
  std::vector<web::PublishedTable> tables;  // that it reads: the source, then any list of targets
  std::vector<web::Format> formats;         // of the columns that it selects
};

// One for each source. A column that is to be shown must be in one of them, and one that constrains
// or sorts in all. Throws bad_request.
std::vector<Statement> statements_for(const Request& request, const web::TableList& sources);

}  // namespace starcat::vizier
