#include "clients/web/adql/run.hpp"

#include <algorithm>

#include "clients/web/adql/functions.hpp"
#include "clients/web/adql/translate.hpp"

namespace starcat::adql {
namespace {

Table with_numbered_columns(Table table) {
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    table.columns[i].info.name = fmt::format("c{}", i + 1);
  }
  return table;
}

}  // namespace

Outcome run(std::string_view query, const web::TableList& tables, protocol::Responder& responder,
            const Deadline& deadline, std::uint64_t max_rows, const PageTaker& take_page) {
  Translation made = translate(parse(query), tables, max_rows + 1);
  Outcome outcome = {.xtypes = std::move(made.xtypes), .notes = std::move(made.notes)};
  const bool shows_position =
      std::ranges::count(made.columns, "pos.eq.ra;meta.main", &ColumnInfo::ucd) > 0;
  if (shows_position && made.catalogs.size() == 1 && made.tables.empty()) {
    outcome.epoch = made.catalogs.front().epoch;
  }

  sql::Database database(responder, std::move(made.catalogs));
  define_functions(database);
  for (const auto& [name, rows] : made.tables)
    database.add_table(name, with_numbered_columns(*rows));
  database.confine(deadline);
  for (const std::string& statement : made.circles) database.expect_circles(statement);
  const bool has_more = database.select(made.sql, made.columns, max_rows, [&](const Table& page) {
    if (!take_page(page, outcome)) return false;
    outcome.rows += page.rows();
    return true;
  });
  // TAP has MAXREC=0 always overflow.
  outcome.is_cut = has_more || max_rows == 0;
  return outcome;
}

}  // namespace starcat::adql
