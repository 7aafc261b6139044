// Turns the constraints of a WHERE clause into a request that the index can answer. It covers
// generously: SQLite tests every row that comes back, but for the constraints that are exact.
#pragma once

#include <limits>
#include <map>

#include "clients/sql/binding.hpp"
#include "protocol/search.hpp"

namespace starcat::sql {

// A column of a catalogue's table.
struct TableColumn {
  // The roles from `ra` on are those that bound a part of the sky.
  enum Role : std::uint8_t {
    objid,
    id,
    magnitude,
    rank,
    nearness,
    other,
    ra,
    dec,
    cx,
    cy,
    cz,
    point
  };

  bool is_hidden() const { return role == rank || role == nearness || role == point; }

  std::string sql_name;
  Role role = other;
  ColumnInfo info = {};  // as requests know it
};

struct Interval {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  friend bool operator==(Interval, Interval) = default;
};

// Whether a request's condition would compare the column with this constant just as SQLite does.
bool is_exact(const TableColumn& column, sqlite3_value* constant);

class Restriction {
 public:
  // `comparison` is SQLite's code for one of = < <= > >=, and for text only =. The column must
  // outlive this.
  void add(const TableColumn& column, int comparison, sqlite3_value* value);
  // The same, for a value that `is_exact`.
  void add_exact(const TableColumn& column, int comparison, sqlite3_value* value);
  // Of several shapes, only the smallest is searched.
  void add(Shape shape);

  // Empty if no star can qualify.
  std::optional<Shape> shape() const;
  bool bounds_the_sky() const;
  Filter filter() const;
  Interval objids() const { return bounds_on(TableColumn::objid); }

 private:
  Interval bounds_on(TableColumn::Role role, Interval possible = {}) const;

  std::map<const TableColumn*, Interval> intervals_;
  std::vector<Condition> exact_conditions_;
  std::optional<Shape> given_shape_;
};

}  // namespace starcat::sql
