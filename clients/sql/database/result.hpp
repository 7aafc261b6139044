// From SQLite's rows, in which any value may have any type, to pages of typed columns.
#pragma once

#include "clients/sql/database/database.hpp"

struct sqlite3_stmt;

namespace starcat::sql {

// Calls `step` until it gives false, taking the statement's row after each true. A result whose
// columns all come straight from tables is handed on as it comes. Any other waits, in a temporary
// file if it is long, until every value has had its say in the types.
void deliver_result(sqlite3_stmt* statement, const std::function<bool()>& step,
                    const PageHandler& handle);

// The same where the types are known: see Database::select.
bool deliver_typed(sqlite3_stmt* statement, const std::function<bool()>& step,
                   const std::vector<ColumnInfo>& columns, std::uint64_t max_rows,
                   const std::function<bool(const Table&)>& take);

}  // namespace starcat::sql
