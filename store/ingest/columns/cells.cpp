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

std::optional<double> parse_angle_part(std::string_view text, bool is_leading) {
  if (const auto plain = parse_decimal(text)) return plain;
  const auto is_hemisphere = [](char c) { return formats::contains("NnSs", {&c, 1}); };
  char hemisphere = 0;
  if (is_leading && !text.empty() && is_hemisphere(text.front())) {
    hemisphere = text.front();
    text.remove_prefix(1);
  } else if (is_leading && !text.empty() && is_hemisphere(text.back())) {
    hemisphere = text.back();
    text.remove_suffix(1);
  }
  const std::size_t end = text.find_last_of("0123456789") + 1;
  const std::string_view mark = trim(text.substr(end));
  if (!mark.empty() && !formats::is_one_of(mark, is_leading ? "h d ° º" : "m s ' \" '' ′ ″")) {
    return std::nullopt;
  }
  const std::optional<double> value = parse_decimal(text.substr(0, end));
  if (!value || (hemisphere != 0 && std::signbit(*value))) return std::nullopt;
  return hemisphere == 'S' || hemisphere == 's' ? -*value : *value;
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
