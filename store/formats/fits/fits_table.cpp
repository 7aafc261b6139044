#include "store/formats/fits/fits_table.hpp"

#include <algorithm>
#include <charconv>
#include <deque>
#include <utility>

#include "store/formats/decoding/binary_table.hpp"
#include "store/formats/decoding/number.hpp"
#include "store/formats/fits/fits_frame.hpp"
#include "store/formats/header.hpp"
#include "store/formats/limits.hpp"
#include "store/formats/text/astropy.hpp"
#include "store/formats/text/text_table.hpp"

namespace starcat::formats {
namespace {

// An array of up to this many numbers, such as five magnitudes, becomes as many columns.
constexpr std::size_t most_spread = 16;

std::string astropy_yaml(std::string_view comments) {
  constexpr std::string_view opening = "--BEGIN-ASTROPY-SERIALIZED-COLUMNS--";
  const std::size_t at = comments.find(opening);
  if (at == std::string_view::npos) return {};
  comments.remove_prefix(at + opening.size());
  return std::string(comments.substr(0, comments.find("--END-ASTROPY-SERIALIZED-COLUMNS--")));
}

ColumnInfo info_of(const FitsUnit& unit, std::size_t column) {
  ColumnInfo info = {.name = unit.text("TTYPE", column),
                     .unit = unit.text("TUNIT", column),
                     .description = unit.text("TCOMM", column)};
  // The CDS describes a column in this remark, where libraries write "label for field 1".
  const std::string remark = unit.remark("TTYPE", column);
  if (info.description.empty() && !contains(lower_case(remark), "label for")) {
    info.description = remark;
  }
  for (const char* key : {"TUCD", "TBUCD", "UCD"}) {
    if (info.ucd.empty()) info.ucd = unit.text(key, column);
  }
  return info;
}

BinaryField scaling_of(const FitsUnit& unit, std::size_t column) {
  BinaryField field = {.zero = unit.number("TZERO", column).real};
  if (const Number scale = unit.number("TSCAL", column); scale.is_number())
    field.scale = scale.real;
  if (const Number null = unit.number("TNULL", column); null.is_number()) field.null = null.whole;
  return field;
}

void describe_binary(const FitsUnit& unit, const ReadOptions& options, FitsTable& table) {
  constexpr std::string_view codes = "lxbijkeda";  // in the order of Primitive
  BinaryFormat format;
  std::vector<TextColumn> columns;
  std::size_t size = 0;
  for (std::size_t column = 1; column <= unit.count("TFIELDS"); ++column) {
    const std::string form = lower_case(unit.text("TFORM", column));
    std::uint32_t repeat = 1;
    const char code = *std::from_chars(form.data(), form.data() + form.size(), repeat).ptr;
    const std::size_t primitive = codes.find(code);
    ColumnInfo info = info_of(unit, column);
    if (primitive == std::string_view::npos) {
      if (!contains("cmpq", {&code, 1}))
        refuse(table.header.file, "FITS column {} has no valid TFORM", column);
      table.header.notes.push_back(
          fmt::format("column {} is left out: it holds complex numbers or arrays of varying length",
                      info.name));
      const std::size_t skipped = std::size_t{repeat} * (code == 'c' || code == 'p' ? 8 : 16);
      format.trailing_gap += skipped;
      size += skipped;
      continue;
    }
    BinaryField field = scaling_of(unit, column);
    field.primitive = static_cast<Primitive>(primitive);
    size += stored_size(field.primitive, repeat);
    const bool spread = repeat > 1 && repeat <= most_spread && code != 'a' && code != 'x';
    field.count = spread ? 1 : repeat;
    info.type = field.type();
    for (std::size_t i = 1; i <= (spread ? repeat : 1); ++i) {
      field.gap = std::exchange(format.trailing_gap, 0);
      format.fields.push_back(field);
      columns.push_back({info});
      if (spread) columns.back().info.name += fmt::format("_{}", i);
    }
  }
  if (size != table.row_bytes)
    refuse(table.header.file, "the FITS columns do not add up to NAXIS1");
  add_astropy_descriptions(astropy_yaml(unit.comments()), columns);
  settle_columns(table.header.file, columns, options);
  for (const TextColumn& column : columns) format.columns.push_back(column.info);
  table.decode = [shared = std::make_shared<const BinaryFormat>(std::move(format))](
                     std::string_view rows, std::uint64_t first_row) {
    return decode_rows(*shared, rows, first_row);
  };
}

struct AsciiFormat {
  std::vector<TextColumn> columns;
  std::vector<Span> spans;
  std::vector<BinaryField> scalings;
  std::vector<int> decimals;  // the d of Fw.d, Ew.d and Dw.d
  std::size_t row_bytes = 0;
};

Column scaled(Column column, const BinaryField& scaling) {
  if ((scaling.scale == 1 && scaling.zero == 0) || column.type() == ColumnType::text) return column;
  std::vector<double> values(column.size());
  for (std::size_t row = 0; row < values.size(); ++row) {
    values[row] = column.number(row) * scaling.scale + scaling.zero;
  }
  column.info.type = ColumnType::float64;
  return {column.info, std::move(values)};
}

// In Fortran's reals (FITS 4.0, section 7.2.5) an exponent needs no letter, and digits with no
// point have one before the last `decimals`. Empty if the cell reads rightly as it is.
std::string respelled_real(std::string_view cell, int decimals) {
  const std::size_t end = std::min(cell.find_first_of("+-EeDd", 1), cell.size());
  const std::string_view digits = cell.substr(0, end);
  const bool bare_exponent = end < cell.size() && (cell[end] == '+' || cell[end] == '-');
  const int shift = contains(digits, ".") ? 0 : decimals;
  if ((shift == 0 && !bare_exponent) || digits.find_first_of("0123456789") == npos) return {};
  const Number exponent =
      parse_number(end == cell.size() ? "0" : cell.substr(end + !bare_exponent));
  if (!exponent.is_number() || std::abs(exponent.real) > 999) return {};
  std::string real = fmt::format("{}e{}", digits, exponent.whole - shift);
  return parse_number(real).is_number() ? real : "";
}

Batch decode_ascii(const AsciiFormat& format, std::string_view bytes, std::uint64_t first_row) {
  std::string rows(bytes);
  std::ranges::replace_if(
      rows, [](unsigned char c) { return c >= 0x80; }, '?');
  Batch batch;
  while (batch.lines.size() < rows.size() / format.row_bytes) batch.lines.push_back(first_row++);
  for (std::size_t i = 0; i < format.columns.size(); ++i) {
    const auto [first, last] = format.spans[i];
    Cells cells;
    std::deque<std::string> respelled;
    for (std::size_t at = 0; at < rows.size(); at += format.row_bytes) {
      std::string_view& cell =
          cells.emplace_back(trim(std::string_view(rows).substr(at + first, last - first)));
      if (!is_real(format.columns[i].info.type) || cell == format.columns[i].null_text) continue;
      std::string real = respelled_real(cell, format.decimals[i]);
      if (!real.empty()) cell = respelled.emplace_back(std::move(real));
    }
    batch.table.columns.push_back(
        scaled(convert_cells(format.columns[i], cells), format.scalings[i]));
  }
  return batch;
}

void describe_ascii(const FitsUnit& unit, const ReadOptions& options, FitsTable& table) {
  AsciiFormat format = {.row_bytes = table.row_bytes};
  std::size_t covered = 0;
  for (std::size_t column = 1; column <= unit.count("TFIELDS"); ++column) {
    const std::string form = lower_case(unit.text("TFORM", column)) + ' ';
    std::uint32_t width = 0;
    const char* const end = form.data() + form.size();
    const char* const point = std::from_chars(form.data() + 1, end, width).ptr;
    std::uint8_t decimals = 0;
    if (*point == '.') std::from_chars(point + 1, end, decimals);
    format.decimals.push_back(decimals);
    const std::size_t first = unit.count("TBCOL", column);
    covered += width;
    if (first == 0 || first - 1 + width > table.row_bytes || covered > 4 * table.row_bytes) {
      refuse(table.header.file, "FITS column {} lies outside its row, or on other columns", column);
    }
    ColumnInfo info = info_of(unit, column);
    info.type = form[0] == 'a'   ? ColumnType::text
                : form[0] == 'i' ? integer_of_width(width)
                                 : ColumnType::float64;
    format.columns.push_back({std::move(info), true, unit.text("TNULL", column)});
    format.spans.push_back({first - 1, first - 1 + width});
    format.scalings.push_back(scaling_of(unit, column));
  }
  settle_columns(table.header.file, format.columns, options);
  table.decode = [shared = std::make_shared<const AsciiFormat>(std::move(format))](
                     std::string_view rows, std::uint64_t first_row) {
    return decode_ascii(*shared, rows, first_row);
  };
}

}  // namespace

FitsTable describe_fits(const std::string& file, const FitsUnit& unit, const FitsUnit& outer,
                        const ReadOptions& options) {
  FitsTable table = {.header = {.file = file, .format = "fits"},
                     .rows = unit.count("NAXIS2"),
                     .row_bytes = unit.count("NAXIS1")};
  if (unit.text("ZTABLE") == "T") refuse(file, "the table is packed; unpack it with funpack");
  if (table.row_bytes == 0 || table.row_bytes > max_row_bytes) {
    refuse(file, "its rows are {} bytes long; the limits are 1 and {}", table.row_bytes,
           max_row_bytes);
  }
  check_width(file, unit.count("TFIELDS"));
  (unit.is_binary() ? describe_binary : describe_ascii)(unit, options, table);
  table.header.columns = table.decode("", 1).table.infos();
  add_fits_frame(unit, outer, table.header);
  add_remarks(table.header, unit.comments().substr(0, unit.comments().find("--BEGIN-ASTROPY")));
  add_astropy_frames(astropy_yaml(unit.comments()), table.header);
  return table;
}

}  // namespace starcat::formats
