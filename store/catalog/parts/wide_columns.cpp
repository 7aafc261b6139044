#include "store/catalog/parts/wide_columns.hpp"

#include <numeric>

#include "store/catalog/parts/bytes.hpp"
#include "store/catalog/parts/column_block.hpp"
#include "store/invariant.hpp"

namespace starcat {
namespace {

std::uint64_t groups_in(std::uint64_t rows) { return (rows + group_rows - 1) / group_rows; }

}  // namespace

std::vector<std::uint32_t> wide_column_numbers(const Manifest& manifest) {
  std::vector<std::uint32_t> columns(manifest.schema.columns.size());
  std::iota(columns.begin(), columns.end(), 0);
  for (const Slot& slot : manifest.slots) std::erase(columns, slot.column);
  return columns;
}

// A group is the size of each block, and then the blocks.
void encode_group(const Table& table, std::span<const std::uint32_t> columns, std::string& out) {
  const std::size_t sizes_at = out.size();
  out.resize(sizes_at + columns.size_bytes());
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::size_t block_at = out.size();
    encode_block(table.columns[columns[i]], out);
    store_at(&out[sizes_at + i * sizeof(std::uint32_t)],
             static_cast<std::uint32_t>(out.size() - block_at));
  }
}

WideColumns::WideColumns(const PartFile& file, const Manifest& manifest)
    : file_(file),
      manifest_(manifest),
      columns_(wide_column_numbers(manifest)),
      groups_per_partition_(static_cast<std::uint32_t>(groups_in(manifest.partition_rows))) {
  const std::uint64_t groups = manifest.rows / manifest.partition_rows * groups_per_partition_ +
                               groups_in(manifest.rows % manifest.partition_rows);
  if (file.contents().size() < groups * sizeof(std::uint64_t)) {
    file.fail_corrupt("its size does not fit its rows");
  }
  offsets_at_ = file.contents().size() - groups * sizeof(std::uint64_t);
}

WideColumns::Block WideColumns::read_block(std::uint32_t column, Row row) const {
  STARCAT_ASSERT(row < manifest_.rows && std::ranges::binary_search(columns_, column));
  const std::uint32_t partition = row / manifest_.partition_rows;
  const std::uint32_t within = row % manifest_.partition_rows / group_rows * group_rows;
  const Row first_row = partition * manifest_.partition_rows + within;
  const std::uint64_t rows = std::min<std::uint64_t>(
      {group_rows, manifest_.partition_rows - within, manifest_.rows - first_row});

  const std::uint64_t group =
      std::uint64_t{partition} * groups_per_partition_ + within / group_rows;
  auto at = load_at<std::uint64_t>(file_.read(offsets_at_ + group * 8, 8).data());
  const std::string_view sizes = file_.read(at, columns_.size() * sizeof(std::uint32_t));
  at += sizes.size();
  std::uint32_t size = 0;
  for (std::size_t i = 0; i < columns_.size() && columns_[i] <= column; ++i) {
    at += size;
    size = load_at<std::uint32_t>(&sizes[i * sizeof size]);
  }
  spend(4 * microsecond_of_work + 6 * rows + size);
  auto values = decode_block(file_.read(at, size), manifest_.schema.columns[column].type, rows);
  if (!values) file_.fail_corrupt("a block cannot be unpacked");
  return {first_row, std::move(*values)};
}

Column WideColumns::read_ascending(std::uint32_t column, std::span<const Row> rows) const {
  Column result(manifest_.schema.columns[column]);
  result.reserve(rows.size());
  Block block;
  for (const Row row : rows) {
    if (row == no_row) {
      result.add_null();
      continue;
    }
    if (row - block.first_row >= block.values.size()) block = read_block(column, row);
    result.add_from(block.values, row - block.first_row);
  }
  return result;
}

Column WideColumns::read(std::uint32_t column, std::span<const Row> rows) const {
  spend(10 * rows.size());
  if (std::is_sorted(rows.begin(), rows.end())) return read_ascending(column, rows);
  // Unpack each block once, and then put the values back in the order asked for.
  spend(60 * rows.size());
  std::vector<std::uint64_t> keyed(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) keyed[i] = std::uint64_t{rows[i]} << 32 | i;
  std::sort(keyed.begin(), keyed.end());
  std::vector<Row> ascending(rows.size());
  std::vector<std::uint32_t> place(rows.size());
  for (std::uint32_t i = 0; i < keyed.size(); ++i) {
    ascending[i] = static_cast<Row>(keyed[i] >> 32);
    place[static_cast<std::uint32_t>(keyed[i])] = i;
  }
  return take(read_ascending(column, ascending), place);
}

}  // namespace starcat
