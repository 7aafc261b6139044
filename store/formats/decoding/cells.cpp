#include "store/formats/decoding/cells.hpp"

#include <algorithm>
#include <limits>
#include <optional>

#include "store/formats/decoding/number.hpp"

namespace starcat::formats {
namespace {

using Kind = Number::Kind;

ColumnInfo with_type(ColumnInfo info, ColumnType type) {
  info.type = type;
  return info;
}

bool is_null(const TextColumn& column, std::string_view cell) {
  return cell == column.null_text || is_null_word(cell);
}

// The number that stands for null, or NaN, which equals none.
Number null_number(const TextColumn& column) {
  const Number number = parse_number(column.null_text);
  return number.is_number() ? number : Number{.real = std::nan("")};
}

void mark_null(std::vector<std::uint8_t>& nulls, std::size_t row, std::size_t rows) {
  nulls.resize(rows);
  nulls[row] = 1;
}

template <typename Integer>
bool holds(std::int64_t least, std::int64_t most) {
  return least >= std::numeric_limits<Integer>::min() &&
         most <= std::numeric_limits<Integer>::max();
}

std::optional<Column> as_booleans(const TextColumn& column, const Cells& cells) {
  Column booleans(with_type(column.info, ColumnType::boolean));
  for (const std::string_view cell : cells) {
    const bool may_be_boolean =
        column.declared || cell.size() > 1;  // a bare T or 1 says too little
    if (may_be_boolean && is_true_word(cell)) {
      booleans.add_integer(1);
    } else if (may_be_boolean && is_false_word(cell)) {
      booleans.add_integer(0);
    } else if (is_null(column, cell)) {
      booleans.add_null();
    } else {
      return std::nullopt;
    }
  }
  return booleans;
}

std::optional<Column> as_integers(const TextColumn& column, const Cells& cells) {
  const Number null = null_number(column);
  std::vector<std::int64_t> values;
  values.reserve(cells.size());
  std::vector<std::uint8_t> nulls;
  std::int64_t least = 0, most = 0;
  for (const std::string_view cell : cells) {
    const Number number = parse_number(cell);
    const bool whole =
        number.kind == Kind::whole || (number.kind == Kind::padded && column.declared);
    if (whole && (null.kind != Kind::whole || number.whole != null.whole)) {
      values.push_back(number.whole);
      least = std::min(least, number.whole);
      most = std::max(most, number.whole);
    } else if (whole || is_null(column, cell)) {
      mark_null(nulls, values.size(), cells.size());
      values.push_back(0);
    } else {
      return std::nullopt;
    }
  }
  ColumnType type = holds<std::int16_t>(least, most)   ? ColumnType::int16
                    : holds<std::int32_t>(least, most) ? ColumnType::int32
                                                       : ColumnType::int64;
  if (column.declared) type = std::max(type, column.info.type);
  return Column(with_type(column.info, type), std::move(values), std::move(nulls));
}

bool round_to_float32(std::vector<double>& values) {
  const auto overflows = [](double value) {
    return std::isinf(static_cast<float>(value)) && !std::isinf(value);
  };
  if (std::ranges::any_of(values, overflows)) return false;
  for (double& value : values) value = static_cast<float>(value);
  return true;
}

std::optional<Column> as_reals(const TextColumn& column, const Cells& cells, bool decimal_comma) {
  const bool declared_real = column.declared && is_real(column.info.type);
  const NumberStyle style = {.decimal_comma = decimal_comma, .fortran_exponent = declared_real};
  const double null = null_number(column).real;
  std::vector<double> values;
  values.reserve(cells.size());
  bool any_real = is_real(column.least_type());  // without one, the cells are flags such as 000
  for (const std::string_view cell : cells) {
    const Number number = parse_number(cell, style);
    if (number.kind == Kind::real) {
      any_real = true;
    } else if (number.kind == Kind::none) {
      if (!is_null(column, cell)) return std::nullopt;
    } else if (!declared_real && (number.kind == Kind::huge || !fits_float64(number.whole))) {
      return std::nullopt;
    }
    values.push_back(number.is_number() && number.real != null ? number.real : std::nan(""));
  }
  if (!any_real) return std::nullopt;
  return column_of_reals(column, std::move(values));
}

// Fewer spellings are null in text than among numbers, because NA or - may well be a flag.
bool is_null_text(const TextColumn& column, std::string_view cell) {
  if (cell.empty() || cell == column.null_text) return true;
  if (column.declared || cell.size() > 4) return false;
  return cell == "null" || cell == "NULL" || cell == "\\N" || cell == "nan" || cell == "NaN" ||
         cell == "N/A" || cell == "n/a" || cell == "#N/A" || cell == "--";
}

Column as_text(const TextColumn& column, const Cells& cells, bool decimal_comma) {
  Column texts(with_type(column.info, ColumnType::text));
  texts.reserve(cells.size());
  for (const std::string_view cell : cells) {
    if (is_null_text(column, cell)) {
      texts.add_null();
    } else if (decimal_comma && std::ranges::count(cell, ',') == 1 && is_number_or_angle(cell)) {
      std::string angle(cell);
      angle[angle.find(',')] = '.';
      texts.add_text(angle);
    } else {
      texts.add_text(cell);
    }
  }
  return texts;
}

}  // namespace

bool is_true_word(std::string_view text) { return is_one_of(text, "t 1 true"); }
bool is_false_word(std::string_view text) { return is_one_of(text, "f 0 false"); }

Column column_of_reals(const TextColumn& column, std::vector<double> values) {
  const bool narrow =
      column.declared && column.info.type == ColumnType::float32 && round_to_float32(values);
  return {with_type(column.info, narrow ? ColumnType::float32 : ColumnType::float64),
          std::move(values)};
}

Spelling spelling_of(const TextColumn& column, const Cells& cells, const Column& converted) {
  if (converted.type() == ColumnType::text) return Spelling::kept;
  if (column.declared || is_real(converted.type())) return Spelling::unknown;
  Spelling spelling = Spelling::kept;
  for (std::size_t row = 0; row < cells.size(); ++row) {
    const std::string_view cell = cells[row];
    if (converted.is_null(row)) {
      if (!is_null_text(column, cell)) spelling = Spelling::unknown;
      continue;
    }
    const char first = cell[cell.front() == '-' ? 1 : 0];
    if (!is_digit(first) || (first == '0' && cell.size() > 1)) return Spelling::lost;
    if (cell.size() > 16 && cell.ends_with(".0")) spelling = Spelling::unknown;
  }
  return spelling;
}

Column convert_cells(const TextColumn& column, const Cells& cells, bool decimal_comma) {
  const ColumnType narrowest = column.least_type();
  std::optional<Column> typed;
  if (narrowest == ColumnType::boolean) typed = as_booleans(column, cells);
  if (!typed && is_integer(narrowest)) typed = as_integers(column, cells);
  if (!typed && narrowest != ColumnType::text) typed = as_reals(column, cells, decimal_comma);
  return typed ? std::move(*typed) : as_text(column, cells, decimal_comma);
}

}  // namespace starcat::formats
