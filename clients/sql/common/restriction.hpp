// Turns the constraints of a WHERE clause into a request that the index can answer. It covers
// generously: SQL tests every row that comes back, but for the constraints that are exact.
#pragma once

#include <limits>
#include <map>

#include "clients/sql/common/columns.hpp"
#include "protocol/search.hpp"

namespace starcat::sql {

// A scan takes no more, which keeps its filter within a daemon's limit on conditions.
inline constexpr std::size_t most_terms = 32;

struct Interval {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  friend bool operator==(Interval, Interval) = default;
};

class Restriction {
 public:
  // `comparison` is one of = < <= > >=, and the column is of numbers. It must outlive this.
  void add(const TableColumn& column, Comparison comparison, double bound);
  // The same, where SQL will not test the rows again, so that the daemon must.
  void add_exact(const TableColumn& column, Comparison comparison, double bound);
  // A column of text must equal this, byte for byte.
  void add_text(const TableColumn& column, std::string_view text);
  // Of several shapes, only the smallest is searched.
  void add(Shape shape);

  // Empty if no star can qualify.
  std::optional<Shape> shape() const;
  bool bounds_the_sky() const;
  bool bounds_magnitude() const;
  Filter filter() const;
  Interval objids() const { return bounds_on(TableColumn::objid); }

 private:
  Interval bounds_on(TableColumn::Role role, Interval possible = {}) const;

  std::map<const TableColumn*, Interval> intervals_;
  std::vector<Condition> exact_conditions_;
  std::optional<Shape> given_shape_;
};

}  // namespace starcat::sql
