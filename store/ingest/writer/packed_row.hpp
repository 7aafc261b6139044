// A row as a few bytes that can be moved as one while rows are sorted. Each value carries its own
// kind, because a column's type is not settled until the last row has been seen.
#pragma once

#include "store/catalog/parts/bytes.hpp"
#include "store/catalog/schema.hpp"
#include "store/sky/position.hpp"
#include "store/table/table.hpp"

namespace starcat {

// Points at: its own size, the position, then the other values. Reading one may touch up to
// `packed_row_slack` bytes past its end.
struct PackedRow {
  const char* bytes;

  std::uint32_t size() const { return load_at<std::uint32_t>(bytes); }
  Position position() const { return load_at<Position>(bytes + sizeof(std::uint32_t)); }
};
inline constexpr std::size_t packed_row_slack = 8;

template <typename Visit>
void for_each_packed_row(std::string_view rows, Visit visit) {
  for (std::size_t at = 0; at < rows.size();) {
    const PackedRow row{&rows[at]};
    at += row.size();
    visit(row);
  }
}

class RowPacker {
 public:
  explicit RowPacker(const Schema& schema);

  // Valid until the next call. Throws bad_input if the position is not on the sky.
  std::string_view pack(const Table& table, std::size_t row);
  // Into columns of the given types, which are wide enough.
  Table unpack(std::span<const PackedRow> rows, std::span<const ColumnInfo> columns) const;

 private:
  std::uint32_t ra_, dec_;
  std::vector<std::uint32_t> others_;
  std::string buffer_;
};

}  // namespace starcat
