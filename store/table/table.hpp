#pragma once

#include <optional>

#include "store/table/column.hpp"

namespace starcat {

// Columns of equal length.
struct Table {
  std::vector<Column> columns;

  std::size_t rows() const { return columns.empty() ? 0 : columns.front().size(); }
  std::vector<ColumnInfo> infos() const;
  // By exact name, else ignoring letter case. `find` gives null, and `at` throws bad_request.
  const Column* find(std::string_view name) const;
  const Column& at(std::string_view name) const;
};

bool equal_ignoring_case(std::string_view a, std::string_view b);

// The given rows, in the given order.
Column take(const Column& column, std::span<const std::uint32_t> rows);
Table take(const Table& table, std::span<const std::uint32_t> rows);

// Adds the rows of `more`, which has the same columns, widening types as needed and losing no
// value. A table with no columns becomes `more`.
void append(Table& table, const Table& more);

}  // namespace starcat
