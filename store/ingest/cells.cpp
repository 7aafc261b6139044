#include "store/ingest/cells.hpp"

#include <algorithm>
#include <charconv>

#include "store/error.hpp"

namespace starcat::ingest {
namespace {

std::string_view trimmed(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  return text;
}

}  // namespace

std::string tidy_text(const Column& column, std::size_t row) {
  std::string text(trimmed(column.text(row)));
  if (text.find('.') == std::string::npos && std::ranges::count(text, ',') == 1) {
    std::ranges::replace(text, ',', '.');
  }
  return text;
}

std::optional<double> parse_decimal(std::string_view text) {
  double sign = 1;
  for (const std::string_view mark : {"+", "-", "−", "–"}) {
    if (!text.starts_with(mark)) continue;
    text = trimmed(text.substr(mark.size()));
    if (mark != "+") sign = -1;
    break;
  }
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end() || !std::isfinite(value)) return std::nullopt;
  if (std::signbit(value)) return std::nullopt;
  return sign * value;
}

bool is_blank(const Column& column, std::size_t row) {
  return column.is_null(row) ||
         (column.type() == ColumnType::text && trimmed(column.text(row)).empty());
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
       column.to_string(row));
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
