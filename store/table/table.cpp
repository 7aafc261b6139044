#include "store/table/table.hpp"

#include <algorithm>

#include "store/error.hpp"
#include "store/table/widening.hpp"

namespace starcat {
namespace {

void append(Column& column, const Column& more) {
  if (column.type() != more.type()) {
    Widening widening;
    widening.see(column);
    widening.see(more);
    ColumnInfo info = column.info;
    info.type = widening.type().value_or(common_type(column.type(), more.type()));
    if (info.type != column.type()) {
      Column wider(std::move(info));
      wider.add_all(column);
      column = std::move(wider);
    }
  }
  column.add_all(more);
}

}  // namespace

bool equal_ignoring_case(std::string_view a, std::string_view b) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [&](char x, char y) { return lower(x) == lower(y); });
}

std::vector<ColumnInfo> Table::infos() const {
  std::vector<ColumnInfo> result;
  for (const Column& column : columns) result.push_back(column.info);
  return result;
}

const Column* Table::find(std::string_view name) const {
  for (const Column& column : columns) {
    if (column.info.name == name) return &column;
  }
  for (const Column& column : columns) {
    if (equal_ignoring_case(column.info.name, name)) return &column;
  }
  return nullptr;
}

const Column& Table::at(std::string_view name) const {
  if (const Column* column = find(name)) return *column;
  std::string names;
  for (const Column& column : columns) names += (names.empty() ? "" : ", ") + column.info.name;
  fail(ErrorCode::bad_request, "there is no column '{}'; the columns are {}", name, names);
}

Column take(const Column& column, std::span<const std::uint32_t> rows) {
  Column result(column.info);
  result.reserve(rows.size());
  for (const std::uint32_t row : rows) result.add_from(column, row);
  return result;
}

Table take(const Table& table, std::span<const std::uint32_t> rows) {
  Table result;
  for (const Column& column : table.columns) result.columns.push_back(take(column, rows));
  return result;
}

void append(Table& table, const Table& more) {
  if (table.columns.empty()) {
    table = more;
    return;
  }
  if (table.columns.size() != more.columns.size()) {
    fail(ErrorCode::bad_input, "a table of {} columns cannot follow one of {}", more.columns.size(),
         table.columns.size());
  }
  for (std::size_t i = 0; i < more.columns.size(); ++i) append(table.columns[i], more.columns[i]);
}

}  // namespace starcat
