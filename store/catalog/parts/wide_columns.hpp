// The columns part: every column that is not in the core, compressed in groups of rows. Each column
// of a group is its own block, so reading one does not unpack the others.
#pragma once

#include "store/catalog/parts/part_file.hpp"
#include "store/table/table.hpp"

namespace starcat {

// Each partition is cut into groups of this many rows; its last may be shorter.
inline constexpr std::uint32_t group_rows = 1024;

// The columns that have no slot, ascending.
std::vector<std::uint32_t> wide_column_numbers(const Manifest& manifest);
// Appends one group, from a table with all the schema's columns. The part ends with the offset of
// every group.
void encode_group(const Table& table, std::span<const std::uint32_t> columns, std::string& out);

class WideColumns {
 public:
  WideColumns(const PartFile& file, const Manifest& manifest);
  Column read(std::uint32_t column, std::span<const Row> rows) const;

 private:
  // One column of the group that holds `row`.
  struct Block {
    Row first_row = 0;
    Column values;
  };
  Block read_block(std::uint32_t column, Row row) const;
  Column read_ascending(std::uint32_t column, std::span<const Row> rows) const;

  const PartFile& file_;
  const Manifest& manifest_;
  std::vector<std::uint32_t> columns_;
  std::uint32_t groups_per_partition_;
  std::uint64_t offsets_at_ = 0;
};

}  // namespace starcat
