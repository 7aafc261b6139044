#include "store/ingest/columns/cells.hpp"

#include <algorithm>
#include <cmath>

#include "store/error.hpp"
#include "store/formats/decoding/number.hpp"

namespace starcat::ingest {

using formats::trim;

std::string tidy_text(const Column& column, std::size_t row) {
  std::string text(trim(column.text(row)));
  if (text.find('.') == std::string::npos && std::ranges::count(text, ',') == 1) {
    std::ranges::replace(text, ',', '.');
  }
  return text;
}

std::optional<double> parse_decimal(std::string_view text) {
  const formats::Number number = formats::parse_number(trim(text));
  if (!number.is_number() || !std::isfinite(number.real)) return std::nullopt;
  return number.real;
}

bool is_blank(const Column& column, std::size_t row) {
  return column.is_null(row) ||
         (column.type() == ColumnType::text && formats::is_null_word(trim(column.text(row))));
}

bool has_values(const Column& column) {
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (!column.is_null(row)) return true;
  }
  return false;
}

double number_in(const Column& column, std::size_t row) {
  if (is_blank(column, row)) return NAN;
  if (column.type() == ColumnType::text) {
    if (const auto value = parse_decimal(tidy_text(column, row))) return *value;
  } else if (column.type() != ColumnType::boolean && std::isfinite(column.number(row))) {
    return column.number(row);
  }
  fail(ErrorCode::bad_input, "{} is '{}', which is not a number", column.info.name,
       formats::excerpt(column.to_string(row)));
}

bool is_numeric(const Column& column) {
  if (column.type() == ColumnType::boolean) return !has_values(column);
  if (column.type() != ColumnType::text) return true;
  std::ptrdiff_t numbers_ahead = 0;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (!is_blank(column, row)) numbers_ahead += parse_decimal(tidy_text(column, row)) ? 1 : -1;
  }
  return numbers_ahead >= 0;
}

}  // namespace starcat::ingest
