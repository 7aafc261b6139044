#include "store/formats/decoding/binary_table.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "store/formats/decoding/cells.hpp"
#include "store/formats/decoding/encoding.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::formats {
namespace {

constexpr double unsigned_64_zero = 0x1p63;  // how FITS marks unsigned 64-bit integers

template <typename Unsigned>
Unsigned big_endian(const char* bytes) {
  Unsigned value = 0;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < sizeof value; ++i) {
    value = static_cast<Unsigned>(value << 8 | static_cast<unsigned char>(bytes[i]));
  }
  return value;
}

bool bit_at(const char* bytes, std::size_t index) {
  return (static_cast<unsigned char>(bytes[index / 8]) >> (7 - index % 8) & 1) != 0;
}

std::int64_t integer_at(Primitive primitive, const char* bytes) {
  switch (primitive) {
    case Primitive::uint8: return big_endian<std::uint8_t>(bytes);
    case Primitive::int16: return static_cast<std::int16_t>(big_endian<std::uint16_t>(bytes));
    case Primitive::int32: return static_cast<std::int32_t>(big_endian<std::uint32_t>(bytes));
    default: return static_cast<std::int64_t>(big_endian<std::uint64_t>(bytes));
  }
}

bool is_unsigned_64(const BinaryField& field) {
  return field.primitive == Primitive::int64 && field.scale == 1 && field.zero == unsigned_64_zero;
}

ColumnType element_type(const BinaryField& field) {
  if (is_unsigned_64(field)) return ColumnType::text;  // until its values are known to fit
  const bool scaled = field.scale != 1 || field.zero != 0;
  const bool shifted =
      field.scale == 1 && field.zero == std::round(field.zero) && std::abs(field.zero) <= 0x1p31;
  const auto integer = [&](ColumnType plain, ColumnType wider) {
    if (!scaled) return plain;
    if (!shifted) return ColumnType::float64;
    return std::abs(field.zero) <= 0x1p15 ? wider : std::max(wider, ColumnType::int64);
  };
  switch (field.primitive) {
    case Primitive::logical:
    case Primitive::bit: return ColumnType::boolean;
    case Primitive::uint8:
    case Primitive::int16: return integer(ColumnType::int16, ColumnType::int32);
    case Primitive::int32: return integer(ColumnType::int32, ColumnType::int64);
    case Primitive::int64: return integer(ColumnType::int64, ColumnType::float64);
    case Primitive::float32: return scaled ? ColumnType::float64 : ColumnType::float32;
    case Primitive::float64: return ColumnType::float64;
    default: return ColumnType::text;
  }
}

void add_integer(Column& column, const BinaryField& field, std::int64_t stored) {
  if (stored == field.null) {
    column.add_null();
  } else if (is_integer(column.type())) {
    column.add_integer(stored + static_cast<std::int64_t>(field.zero));
  } else if (is_real(column.type())) {
    column.add_real(static_cast<double>(stored) * field.scale + field.zero);
  } else {
    column.add_text(std::to_string(static_cast<std::uint64_t>(stored) ^ std::uint64_t{1} << 63));
  }
}

// `column` has the field's element type.
void add_element(Column& column, const BinaryField& field, const char* bytes, std::size_t index) {
  const auto add_real = [&](double value) {
    if (value == field.null_real) return column.add_null();
    column.add_real(field.zero == 0 ? value * field.scale : value * field.scale + field.zero);
  };
  if (field.primitive == Primitive::bit) return column.add_integer(bit_at(bytes, index) ? 1 : 0);
  bytes += stored_size(field.primitive, index);
  if (field.primitive == Primitive::float64) {
    add_real(std::bit_cast<double>(big_endian<std::uint64_t>(bytes)));
  } else if (field.primitive == Primitive::float32) {
    add_real(std::bit_cast<float>(big_endian<std::uint32_t>(bytes)));
  } else if (field.primitive != Primitive::logical) {
    add_integer(column, field, integer_at(field.primitive, bytes));
  } else if (is_true_word({bytes, 1}) || is_false_word({bytes, 1})) {
    column.add_integer(is_true_word({bytes, 1}) ? 1 : 0);
  } else {
    column.add_null();
  }
}

void append_utf16(std::string& text, const char* bytes, std::size_t count) {
  const auto unit = [&](std::size_t i) -> char32_t {
    return i < count ? big_endian<std::uint16_t>(bytes + 2 * i) : 0;
  };
  for (std::size_t i = 0; unit(i) != 0; ++i) {
    char32_t character = unit(i);
    if (character >> 10 == 0x36 && unit(i + 1) >> 10 == 0x37) {
      character = 0x10000 + ((character & 0x3FF) << 10 | (unit(++i) & 0x3FF));
    }
    append_character(text, character >> 11 == 0x1B ? U'\uFFFD' : character);
  }
}

void spell(std::string& text, const BinaryField& field, const char* bytes, std::size_t count) {
  if (field.primitive == Primitive::character) {
    const std::string_view characters(bytes, count);
    append_as_utf8(text, characters.substr(0, characters.find('\0')));
  } else if (field.primitive == Primitive::ucs2) {
    append_utf16(text, bytes, count);
  } else if (field.primitive == Primitive::bit) {
    for (std::size_t i = 0; i < count; ++i) text += bit_at(bytes, i) ? '1' : '0';
  } else {
    Column values(ColumnInfo{.type = element_type(field)});
    for (std::size_t i = 0; i < count; ++i) {
      add_element(values, field, bytes, i);
      text += values.is_null(i) && count > 1 ? "NaN" : values.to_string(i);
      text += ' ';
    }
  }
}

// `values` follow any count of them.
std::size_t count_of(const BinaryField& field, const char* values) {
  return field.count ? *field.count : field.values_an_item * big_endian<std::uint32_t>(values - 4);
}

std::size_t flag_bytes(const BinaryFormat& format) {
  return format.null_flags ? stored_size(Primitive::bit, format.fields.size()) : 0;
}

Column narrowed_to_int64(const Column& digits) {
  Cells cells;
  for (std::size_t row = 0; row < digits.size(); ++row) cells.push_back(digits.text(row));
  TextColumn column = {digits.info, true};
  column.info.type = ColumnType::int64;
  return convert_cells(column, cells);
}

}  // namespace

std::size_t stored_size(Primitive primitive, std::size_t count) {
  constexpr std::array<std::size_t, 10> bits = {8, 1, 8, 16, 32, 64, 32, 64, 8, 16};
  return (bits[static_cast<std::size_t>(primitive)] * count + 7) / 8;
}

ColumnType BinaryField::type() const { return count == 1 ? element_type(*this) : ColumnType::text; }

std::size_t row_size(const BinaryFormat& format, std::string_view bytes) {
  std::size_t size = flag_bytes(format);
  for (const BinaryField& field : format.fields) {
    size += field.gap + (field.count ? 0 : 4);
    if (size > bytes.size()) return size;
    size += stored_size(field.primitive, count_of(field, bytes.data() + size));
  }
  return size + format.trailing_gap;
}

Batch decode_rows(const BinaryFormat& format, std::string_view rows, std::uint64_t first_row) {
  Batch batch;
  std::vector<Column>& columns = batch.table.columns;
  for (const ColumnInfo& info : format.columns) columns.emplace_back(info);
  std::string text;
  for (const char* at = rows.data(); at != rows.data() + rows.size(); at += format.trailing_gap) {
    batch.lines.push_back(first_row++);
    const char* const flags = at;
    at += flag_bytes(format);
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const BinaryField& field = format.fields[i];
      at += field.gap + (field.count ? 0 : 4);
      const std::size_t count = count_of(field, at);
      if (format.null_flags && bit_at(flags, i)) {
        columns[i].add_null();
      } else if (columns[i].type() != ColumnType::text) {
        add_element(columns[i], field, at, 0);
      } else {
        text.clear();
        spell(text, field, at, count);
        trim(text).empty() ? columns[i].add_null() : columns[i].add_text(trim(text));
      }
      at += stored_size(field.primitive, count);
    }
  }
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (is_unsigned_64(format.fields[i])) columns[i] = narrowed_to_int64(columns[i]);
  }
  return batch;
}

}  // namespace starcat::formats
