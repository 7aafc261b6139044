#include "clients/cli/shared/tables.hpp"

#include <algorithm>
#include <numeric>

namespace starcat::cli {
namespace {

std::vector<std::uint32_t> row_numbers(std::size_t count) {
  std::vector<std::uint32_t> rows(count);
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

const Column* named(const Table& table, const std::string& name) {
  const Column* column = table.find(name);
  return column != nullptr && column->info.name == name ? column : nullptr;
}

Column nulls(const ColumnInfo& info, std::size_t count) {
  Column column(info);
  while (column.size() < count) column.add_null();
  return column;
}

}  // namespace

Table first_rows(const Table& table, std::size_t count) {
  return take(table, row_numbers(std::min(count, table.rows())));
}

Table brightest_first(const Table& stars, std::string_view band) {
  const Column& magnitudes = stars.find(band) != nullptr ? stars.at(band) : stars.at("mag");
  const auto key = [&magnitudes](std::uint32_t row) {
    return magnitudes.is_null(row) ? HUGE_VAL : magnitudes.number(row);
  };
  std::vector<std::uint32_t> rows = row_numbers(stars.rows());
  std::stable_sort(rows.begin(), rows.end(), [&key](auto a, auto b) { return key(a) < key(b); });
  return take(stars, rows);
}

void append_by_name(Table& table, const Table& more) {
  for (const Column& column : more.columns) {
    if (!named(table, column.info.name)) table.columns.push_back(nulls(column.info, table.rows()));
  }
  Table aligned;
  for (const Column& column : table.columns) {
    const Column* partner = named(more, column.info.name);
    aligned.columns.push_back(partner != nullptr ? *partner : nulls(column.info, more.rows()));
  }
  append(table, aligned);
}

Column text_column(std::string name, const std::vector<std::string>& texts) {
  Column column({std::move(name), ColumnType::text});
  for (const std::string& text : texts) text.empty() ? column.add_null() : column.add_text(text);
  return column;
}

}  // namespace starcat::cli
