// Which of a scan's conditions a request can carry, and so how the table is read. Server side.
#pragma once

#include "clients/postgres/server.hpp"
#include "clients/sql/common/columns.hpp"
#include "store/table/condition.hpp"

namespace starcat::postgres {

// What the planner knows of one of our tables.
struct PlannedTable {
  sql::TableColumn::Role role_of(int attribute) const {
    return bms_is_member(attribute, used) ? roles[attribute - 1] : sql::TableColumn::other;
  }

  Bitmapset* used;                // the numbers of the attributes that the statement reads
  sql::TableColumn::Role* roles;  // of those, from the first attribute on
  bool is_remote;
};

inline const PlannedTable& planned(const RelOptInfo* rel) {
  return *static_cast<const PlannedTable*>(rel->fdw_private);
}

// Null unless the expression is a column of the relation.
const Var* column_in(Expr* expression, const RelOptInfo* rel);
// That of the type's own comparisons.
Oid btree_family(Oid type);

// A column compared with a value that is known when the scan starts.
struct Term {
  // Whether the rows that fail it are never read at all.
  bool narrows() const;

  RestrictInfo* clause;
  AttrNumber attribute;
  sql::TableColumn::Role role;
  Comparison comparison;
  Expr* value;
  bool is_list;  // the value is an array, and any of it may be equal
};

// Null if the clause is no term.
Term* term_of(PlannerInfo* root, RelOptInfo* rel, RestrictInfo* clause);

// The first four have one term, and only the first is sure to give no row that fails it.
enum class Method : std::uint8_t { objid, objids, id, ids, search, brightest };

struct Access {
  Method method;
  List* terms;
};

// Never `brightest`, which is a `search` in another order.
Access choose_access(PlannerInfo* root, RelOptInfo* rel, const List* clauses);

// What a ForeignScan carries from the planner to the executor, beside its terms' values.
struct ScanPlan {
  static ScanPlan of(const ForeignScan& scan);
  List* packed() const;

  Method method;
  List* used;  // this and the rest are of integers
  List* term_attributes;
  List* term_comparisons;
};

}  // namespace starcat::postgres
