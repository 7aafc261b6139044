#include "store/formats/votable/votable_rows.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <deque>
#include <utility>

#include "store/formats/decoding/number.hpp"
#include "store/formats/limits.hpp"

namespace starcat::formats {
namespace {

struct Datatype {
  std::string_view name;
  Primitive primitive;
  std::size_t parts = 1;
};

constexpr std::array<Datatype, 12> datatypes = {{
    {"boolean", Primitive::logical},
    {"bit", Primitive::bit},
    {"unsignedByte", Primitive::uint8},
    {"short", Primitive::int16},
    {"int", Primitive::int32},
    {"long", Primitive::int64},
    {"float", Primitive::float32},
    {"double", Primitive::float64},
    {"char", Primitive::character},
    {"unicodeChar", Primitive::ucs2},
    {"floatComplex", Primitive::float32, 2},
    {"doubleComplex", Primitive::float64, 2},
}};

constexpr auto base64_values = [] {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::array<int, 256> values = {};
  values.fill(-1);
  for (int i = 0; i < 64; ++i) values[static_cast<unsigned char>(digits[i])] = i;
  return values;
}();

bool is_hexadecimal(std::string_view text) {
  return text.size() > 2 && text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
}

Column column_of_cells(const VoField& field, Cells& cells) {
  std::deque<std::string> decimals;
  if (is_integer(field.column.info.type)) {
    for (std::string_view& cell : cells) {
      if (!is_hexadecimal(cell)) continue;
      const auto value = vo_integer(cell, field.binary.primitive);
      if (value) cell = decimals.emplace_back(std::to_string(*value));
    }
  }
  return convert_cells(field.column, cells);
}

}  // namespace

VoField field_of(std::string_view file, Attributes attributes) {
  ColumnInfo info = {
      .name = std::string(attributes["name"].empty() ? attributes["ID"] : attributes["name"]),
      .unit = std::string(attributes["unit"]),
      .ucd = std::string(attributes["ucd"])};
  // Some services write types that the standard lacks.
  const std::string_view given = attributes["datatype"];
  const bool is_string = given.empty() || is_one_of(given, "string unicodestring");
  const std::string_view name =
      is_string ? (given.starts_with('u') ? "unicodeChar" : "char") : given;
  const auto datatype = std::ranges::find_if(
      datatypes, [name](const Datatype& known) { return equal_ignoring_case(known.name, name); });
  if (datatype == datatypes.end()) {
    refuse(file, "column {} has the unknown datatype '{}'", excerpt(info.name), excerpt(name));
  }
  BinaryField binary = {.primitive = datatype->primitive, .count = datatype->parts};
  std::string_view sizes = trim(attributes["arraysize"]);  // such as 8, 3x2 or 12*
  if (sizes.ends_with('*') && datatype->parts > 1) binary.values_an_item = datatype->parts;
  if (sizes.ends_with('*') || (is_string && sizes.empty())) binary.count.reset();
  while (binary.count && !sizes.empty()) {
    const std::string_view size = sizes.substr(0, sizes.find('x'));
    sizes.remove_prefix(std::min(sizes.size(), size.size() + 1));
    const Number count = parse_number(size);
    if (count.kind != Number::Kind::whole || count.whole < 0 ||
        count.real * static_cast<double>(*binary.count) > max_row_bytes) {
      refuse(file, "column {} has an arraysize that is not a count up to {}", excerpt(info.name),
             max_row_bytes);
    }
    *binary.count *= count.whole;
  }
  info.type = binary.type();
  return {{std::move(info), true},
          binary,
          std::string(attributes["ref"]),
          is_one_of(name, "char unicodechar") ? excerpt(attributes["xtype"]) : ""};
}

std::optional<std::int64_t> vo_integer(std::string_view text, Primitive primitive) {
  if (!is_hexadecimal(text)) {
    const Number number = parse_number(text);
    return number.kind == Number::Kind::whole ? std::optional(number.whole) : std::nullopt;
  }
  std::uint64_t bits = 0;
  const auto [end, error] = std::from_chars(text.data() + 2, text.data() + text.size(), bits, 16);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  if (primitive == Primitive::int16 && bits <= UINT16_MAX) return static_cast<std::int16_t>(bits);
  if (primitive == Primitive::int32 && bits <= UINT32_MAX) return static_cast<std::int32_t>(bits);
  return static_cast<std::int64_t>(bits);
}

CellRows::CellRows(std::vector<VoField> fields)
    : fields_(std::make_shared<const std::vector<VoField>>(std::move(fields))) {}

void CellRows::begin_row(std::uint64_t line) { line_ = line; }

void CellRows::end_cell() { rows_.ends.push_back(rows_.characters.size()); }

void CellRows::end_row() {
  const std::size_t cells = rows_.ends.size() - 1 - whole_cells();
  if (cells == fields_->size()) return rows_.lines.push_back(line_);
  rows_.bad_rows.push_back(
      {line_,
       fmt::format("the row has {} values, but the table has {} columns", cells, fields_->size())});
  rows_.ends.resize(whole_cells() + 1);
  rows_.characters.resize(rows_.ends.back());
}

std::size_t CellRows::row_bytes() const {
  return rows_.characters.size() - rows_.ends[whole_cells()] + rows_.ends.size() - whole_cells();
}

std::size_t CellRows::bytes() const {
  return rows_.characters.size() + 8 * rows_.ends.size() + 64 * rows_.bad_rows.size();
}

PendingBatch CellRows::take() {
  return [fields = fields_, rows = std::exchange(rows_, {})] {
    Batch batch = {.lines = rows.lines, .bad_rows = rows.bad_rows};
    Cells cells(rows.lines.size());
    for (std::size_t i = 0; i < fields->size(); ++i) {
      for (std::size_t row = 0; row < cells.size(); ++row) {
        const std::size_t* const ends = &rows.ends[row * fields->size() + i];
        cells[row] = trim(std::string_view(rows.characters).substr(ends[0], ends[1] - ends[0]));
      }
      batch.table.columns.push_back(column_of_cells((*fields)[i], cells));
    }
    return batch;
  };
}

StreamRows::StreamRows(std::string file, BinaryFormat format)
    : file_(std::move(file)), format_(std::make_shared<const BinaryFormat>(std::move(format))) {
  const auto is_empty = [](const BinaryField& field) { return field.count == 0; };
  if (std::ranges::any_of(format_->fields, is_empty))
    refuse(file_, "a binary column has an arraysize of 0");
}

void StreamRows::add(std::string_view base64) {
  for (const char c : base64) {
    if (const int value = base64_values[static_cast<unsigned char>(c)]; value >= 0) {
      bits_ = bits_ << 6 | value;
      bit_count_ += 6;
      if (bit_count_ < 8) continue;
      bit_count_ -= 8;
      bytes_ += static_cast<char>(bits_ >> bit_count_);
    } else if (c == '=') {
      bit_count_ = 0;
    } else if (!is_blank(c)) {
      refuse(file_, "the base64 data are damaged in row {}", first_row_ + rows_);
    }
  }
  for (;; ++rows_) {
    const std::size_t size = row_size(*format_, std::string_view(bytes_).substr(whole_bytes_));
    if (size > max_row_bytes) {
      refuse(file_, "row {} is longer than the limit of {} bytes", first_row_ + rows_,
             max_row_bytes);
    }
    if (whole_bytes_ + size > bytes_.size()) return;
    whole_bytes_ += size;
  }
}

void StreamRows::finish() const {
  if (whole_bytes_ < bytes_.size())
    refuse(file_, "the binary data are cut short in row {}", first_row_ + rows_);
}

PendingBatch StreamRows::take() {
  std::string rows = std::exchange(bytes_, bytes_.substr(whole_bytes_));
  rows.resize(std::exchange(whole_bytes_, 0));
  const std::uint64_t first_row = first_row_;
  first_row_ += std::exchange(rows_, 0);
  return [format = format_, rows = std::move(rows), first_row] {
    return decode_rows(*format, rows, first_row);
  };
}

}  // namespace starcat::formats
