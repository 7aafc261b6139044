// From ADQL to SQL for clients/sql. The SQL is written anew from the parsed query: of the user's
// text, only numbers and quoted strings reach it.
#pragma once

#include <map>

#include "clients/web/adql/syntax.hpp"
#include "clients/web/tables/published.hpp"

namespace starcat::adql {

struct Translation {
  std::string sql;
  std::vector<ColumnInfo> columns;            // of the result, with distinct names
  std::map<std::string, std::string> xtypes;  // of those that have one
  // What the SQL reads: catalogues, with only the columns that it uses, and tables by their names
  // in it. Those have columns c1, c2 and so on.
  std::vector<protocol::CatalogStatus> catalogs;
  std::vector<std::pair<std::string, std::shared_ptr<const Table>>> tables;
  // Statements that give the circles in which a join will look, so that it can ask for all at once.
  std::vector<std::string> circles;
  std::vector<std::string> notes;
};

// No more than `max_rows` will be read. Throws bad_request, naming what is unknown, unsupported or
// of the wrong type.
Translation translate(const Query& query, const web::TableList& tables, std::uint64_t max_rows);

}  // namespace starcat::adql
