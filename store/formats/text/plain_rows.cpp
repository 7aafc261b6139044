// Columns of reals are parsed as the text goes by, so that each of their bytes is looked at once.
// Every loop relies on the line feed that ends the rows.
#include "store/formats/text/plain_rows.hpp"

#include <charconv>
#include <numeric>

#include "store/formats/decoding/number.hpp"
#include "store/formats/limits.hpp"

namespace starcat::formats {
namespace {

struct Gathered {
  bool direct = false;
  std::vector<double> reals;  // if direct
  Cells cells;                // otherwise
};

std::string_view take_cell(const char*& at, char delimiter) {
  const char* const first = at;
  while (*at != delimiter && *at != '\n') ++at;
  return trim({first, at});
}

// Reads a cell such as -12.345, and leaves `at` on the `ending` that must follow it.
bool take_decimal(const char*& at, char ending, double& value) {
  const bool negative = *at == '-';
  const char* const first = at + (negative ? 1 : 0);
  const char* end = first;
  std::uint64_t digits = 0;
  for (; is_digit(*end); ++end) digits = digits * 10 + (*end - '0');
  if (end == first || *end != '.') return false;
  const char* const fraction = ++end;
  for (; is_digit(*end); ++end) digits = digits * 10 + (*end - '0');
  if (*end != ending) return false;
  if (end - first <= longest_exact_decimal) {
    value = exact_decimal(static_cast<std::int64_t>(digits), end - fraction, negative);
  } else if (end - first > 40 || end - fraction < 2 ||
             std::from_chars(at, end, value).ec != std::errc()) {
    return false;
  }
  at = end;
  return true;
}

bool add_real(const TextColumn& column, std::string_view cell, std::vector<double>& reals) {
  const Number number = parse_number(cell);
  reals.push_back(number.is_number() ? number.real : std::nan(""));
  if (!number.is_number()) return cell == column.null_text || is_null_word(cell);
  return number.kind != Number::Kind::huge && fits_float64(number.whole);
}

// A column is read directly if it is declared real, or if its first value is.
std::vector<Gathered> plan(const TextFormat& format, const char* first_row, std::size_t rows) {
  std::vector<Gathered> columns(format.columns.size());
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const TextColumn& column = format.columns[i];
    const Number first = parse_number(take_cell(first_row, format.dialect.delimiter));
    if (*first_row != '\n') ++first_row;
    columns[i].direct =
        (column.declared ? is_real(column.info.type) : first.kind == Number::Kind::real) &&
        column.narrowest != ColumnType::text && !parse_number(column.null_text).is_number();
    columns[i].direct ? columns[i].reals.reserve(rows) : columns[i].cells.reserve(rows);
  }
  return columns;
}

bool take_row(const TextFormat& format, const char*& at, std::vector<Gathered>& columns) {
  const char delimiter = format.dialect.delimiter;
  const char* const first = at;
  const std::size_t width = columns.size();
  bool any_decimal = false;
  for (std::size_t i = 0; i < width; ++i, ++at) {
    Gathered& column = columns[i];
    const char ending = i + 1 == width ? '\n' : delimiter;
    if (double value = 0; column.direct && take_decimal(at, ending, value)) {
      column.reals.push_back(value);
      any_decimal = true;
      continue;
    }
    const std::string_view cell = take_cell(at, delimiter);
    if (*at != ending) return false;
    if (!column.direct) {
      column.cells.emplace_back(cell.data(), cell.size());
    } else if (!add_real(format.columns[i], cell, column.reals)) {
      return false;
    }
  }
  // Without a decimal, it could be an empty row or a header.
  const std::string_view row(first, at - 1);
  return any_decimal && !format.dialect.is_comment(row) && row != format.header_record;
}

}  // namespace

std::optional<Batch> parse_plain_rows(const TextFormat& format, std::string_view rows,
                                      std::uint64_t first_line) {
  if (format.split || !contains(",;|\t", {&format.dialect.delimiter, 1}) || !rows.ends_with('\n') ||
      (format.dialect.quotes && contains(rows, "\""))) {
    return std::nullopt;
  }
  const std::size_t count = count_lines(rows);
  if (count * format.columns.size() > batch_cells) return std::nullopt;
  const char* at = rows.data();
  std::vector<Gathered> columns = plan(format, at, count);
  for (std::size_t row = 0; row < count; ++row) {
    if (!take_row(format, at, columns)) return std::nullopt;
  }

  Batch batch = {.lines = std::vector<std::uint64_t>(count)};
  std::iota(batch.lines.begin(), batch.lines.end(), first_line);
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const TextColumn& column = format.columns[i];
    batch.table.columns.push_back(
        columns[i].direct ? column_of_reals(column, std::move(columns[i].reals))
                          : convert_cells(column, columns[i].cells, format.decimal_comma));
    if (format.strict && batch.table.columns[i].type() != column.info.type) return std::nullopt;
    batch.spellings.push_back(spelling_of(column, columns[i].cells, batch.table.columns[i]));
  }
  return batch;
}

}  // namespace starcat::formats
