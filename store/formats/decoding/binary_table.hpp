// Rows of big-endian values, which FITS binary tables and VOTable's BINARY and BINARY2 share.
#pragma once

#include <optional>

#include "store/formats/reader.hpp"

namespace starcat::formats {

enum class Primitive : std::uint8_t {
  logical,
  bit,
  uint8,
  int16,
  int32,
  int64,
  float32,
  float64,
  character,
  ucs2,
};

std::size_t stored_size(Primitive primitive, std::size_t count);

struct BinaryField {
  Primitive primitive = Primitive::character;
  std::optional<std::size_t> count = 1;  // none if each row gives its own, in four bytes
  std::size_t values_an_item = 1;        // of what a row counts: 2 for complex numbers
  std::optional<std::int64_t> null;
  double null_real = NAN;
  double scale = 1, zero = 0;
  std::size_t gap = 0;  // bytes to pass over before it

  // An array becomes text, with blanks between its values.
  ColumnType type() const;
};

struct BinaryFormat {
  std::vector<BinaryField> fields;
  std::vector<ColumnInfo> columns;  // a type is the field's own, or text
  bool null_flags = false;          // a row begins with one bit for each field
  std::size_t trailing_gap = 0;
};

// The size of the row that begins `bytes`. If it is greater than theirs, the row is not all there,
// and may be longer still.
std::size_t row_size(const BinaryFormat& format, std::string_view bytes);

// `rows` are whole.
Batch decode_rows(const BinaryFormat& format, std::string_view rows, std::uint64_t first_row);

}  // namespace starcat::formats
