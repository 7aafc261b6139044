// SQLite's virtual tables, read-only and over one catalogue. A method fails the statement by
// throwing.
#pragma once

#include <algorithm>
#include <memory>

#include "clients/sql/binding.hpp"
#include "clients/sql/common/row_stream.hpp"
#include "clients/sql/session.hpp"

namespace starcat::sql {

// A constraint whose value the cursor is given.
struct Term {
  std::size_t column = 0;
  int comparison = SQLITE_INDEX_CONSTRAINT_EQ;
  bool trusted = false;  // SQLite will not test it again
};

// How a statement will read a table.
struct QueryPlan {
  bool uses(std::size_t column) const {
    return ((used_columns >> std::min<std::size_t>(column, 63)) & 1) != 0;
  }

  std::string method;  // one word, which EXPLAIN QUERY PLAN shows
  std::vector<Term> terms = {};
  std::uint64_t used_columns = 0;  // the last bit stands for all the rest
};

// Adds a constraint to the plan. Unless `trusted`, SQLite still tests it on every row.
void take_constraint(sqlite3_index_info& request, int index, QueryPlan& plan, bool trusted = false);

// Walks one plan, any number of times. Its snapshot outlives it.
class Cursor {
 public:
  virtual ~Cursor() = default;
  // Points `rows` at those that match one value for each of the plan's terms.
  virtual void start(const SqlValues& values) = 0;
  virtual void read(sqlite3_context* context, std::size_t column) const = 0;

  RowStream rows;
};

class VirtualTable {
 public:
  explicit VirtualTable(AttachedCatalog& of) : attached(of) {}
  virtual ~VirtualTable() = default;
  // As between the brackets of CREATE TABLE.
  virtual std::string declaration() const = 0;
  // Also sets the request's estimates. Empty if the usable constraints are not enough.
  virtual std::optional<QueryPlan> plan(sqlite3_index_info& request) const = 0;
  virtual std::unique_ptr<Cursor> open(QueryPlan plan, Snapshot& snapshot) const = 0;

  AttachedCatalog& attached;
};

// Called when a statement first names the table.
using TableMaker = std::function<std::unique_ptr<VirtualTable>()>;

// The table exists in this connection alone, and leaves no trace in the database's file.
void define_table(sqlite3* database, const std::string& name, TableMaker make);

}  // namespace starcat::sql
