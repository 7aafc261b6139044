// The core part: one fixed-width record a star, holding its exact position and the few columns
// that most answers need, so that a star costs one cache miss or one disk read.
#pragma once

#include "store/catalog/parts/bytes.hpp"
#include "store/catalog/parts/part_file.hpp"
#include "store/sky/position.hpp"
#include "store/table/table.hpp"

namespace starcat {

// Longer text goes to the columns part, so that one long name does not widen every record.
inline constexpr std::uint32_t max_core_text_bytes = 48;

// What an import has seen of a column, from which the narrowest slot follows.
class SlotSizer {
 public:
  void see(const Column& piece);
  // For the type that the column ended with. Empty if it cannot be in the core.
  std::optional<Slot> slot(std::uint32_t column, ColumnType type) const;

 private:
  std::uint64_t largest_integer_ = 0;  // in magnitude
  bool all_thousandths_ = true;
  std::size_t longest_text_ = 0;
  bool some_not_text_ = false;
};

std::uint32_t record_bytes(std::span<const Slot> slots);
// Throws bad_request unless the slots fit their columns, and hold the position and all that moves
// it.
void check_slots(const Schema& schema, std::span<const Slot> slots);
// Appends a record for each row of a table with all the schema's columns.
void encode_records(const Table& table, std::span<const Slot> slots, std::string& records);

class CoreRows {
 public:
  // A slot, and where it lies in a record.
  struct Field : Slot {
    std::uint32_t offset = 0;
  };

  CoreRows(const PartFile& file, const Manifest& manifest);

  // Null if the column is not in the core.
  const Field* field(std::uint32_t column) const;

  void prefetch(Row row) const { __builtin_prefetch(address(row)); }
  Position position(Row row) const { return load_at<Position>(record(row)); }
  // Of a field that is not text; NaN for null.
  double number(const Field& field, Row row) const;
  // The same for many rows, into arrays with room for them. `no_row` reads as null.
  void positions(std::span<const Row> rows, double* lon_deg, double* lat_deg) const;
  void numbers(const Field& field, std::span<const Row> rows, double* values) const;
  Column texts(const Field& field, ColumnInfo info, std::span<const Row> rows) const;
  // Fills columns that have their infos and no values, from fields that are not text, visiting each
  // record once.
  void fill(std::span<const std::pair<const Field*, Column*>> wanted,
            std::span<const Row> rows) const;

 private:
  const std::byte* address(Row row) const { return records_ + std::size_t{row} * record_bytes_; }
  const std::byte* record(Row row) const {
    file_.check(address(row), record_bytes_);
    return address(row);
  }

  // Calls take(index, bytes), with the bytes from `offset` of each row's record; null for `no_row`.
  template <typename Take>
  void for_each(std::span<const Row> rows, std::uint32_t offset, Take take) const;

  // A null is 0, and flagged.
  void integers(const Field& field, std::span<const Row> rows, std::int64_t* values,
                std::uint8_t* nulls) const;

  const PartFile& file_;
  const std::byte* records_;
  std::uint32_t record_bytes_;
  std::vector<Field> fields_;
};

}  // namespace starcat
