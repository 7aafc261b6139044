// The fields of a VOTable, and its rows as they gather into batches.
#pragma once

#include "store/formats/decoding/binary_table.hpp"
#include "store/formats/decoding/cells.hpp"
#include "store/formats/votable/xml_parser.hpp"

namespace starcat::formats {

struct VoField {
  TextColumn column;
  BinaryField binary;
  std::string reference;  // to a COOSYS
  std::string xtype;      // of characters, such as a timestamp
};

VoField field_of(std::string_view file, Attributes attributes);

// An integer in decimal, or as 0x1F, which gives the bits of a value of the primitive.
std::optional<std::int64_t> vo_integer(std::string_view text, Primitive primitive);

// TABLEDATA.
class CellRows {
 public:
  explicit CellRows(std::vector<VoField> fields);

  void begin_row(std::uint64_t line);
  void add(std::string_view text) { rows_.characters += text; }
  void end_cell();
  void end_row();

  std::size_t row_bytes() const;  // so far, of the row that is open
  std::size_t bytes() const;      // about what the rows so far take
  bool empty() const { return rows_.lines.empty() && rows_.bad_rows.empty(); }
  PendingBatch take();  // between rows

 private:
  struct Rows {
    std::string characters;
    std::vector<std::size_t> ends = {0};
    std::vector<std::uint64_t> lines;
    std::vector<BadRow> bad_rows;
  };
  std::size_t whole_cells() const { return rows_.lines.size() * fields_->size(); }

  std::shared_ptr<const std::vector<VoField>> fields_;
  Rows rows_;
  std::uint64_t line_ = 0;
};

// BINARY and BINARY2.
class StreamRows {
 public:
  StreamRows(std::string file, BinaryFormat format);

  void add(std::string_view base64);
  void finish() const;  // refuses a stream that stops inside a row

  std::size_t bytes() const { return whole_bytes_; }
  bool empty() const { return rows_ == 0; }
  PendingBatch take();

 private:
  std::string file_;
  std::shared_ptr<const BinaryFormat> format_;
  std::string bytes_;
  std::size_t whole_bytes_ = 0, rows_ = 0;
  std::uint64_t first_row_ = 1;
  std::uint32_t bits_ = 0;
  int bit_count_ = 0;
};

}  // namespace starcat::formats
