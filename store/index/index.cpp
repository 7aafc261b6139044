#include "store/index/index.hpp"

#include "store/error.hpp"

namespace starcat {

Index::Index(std::span<const std::byte> bytes, std::uint64_t rows, std::uint32_t partition_rows,
             const ByteCheck* check)
    : bytes_(bytes.data()), size_(bytes.size()), check_(check), full_(partition_rows) {
  STARCAT_ASSERT(partition_rows % leaf_rows == 0 && partition_rows <= max_partition_rows);
  const std::uint64_t count = (rows + partition_rows - 1) / partition_rows;
  const std::uint64_t full_count = count == 0 ? 0 : count - 1;
  last_ = PartitionShape(static_cast<std::uint32_t>(rows - full_count * partition_rows));
  const std::uint64_t z_ranges_at = full_count * full_.bytes + last_.bytes;
  const std::uint64_t summary_at = z_ranges_at + count * sizeof(ZRange);
  if (bytes.size() != summary_at + sizeof(IndexSummary)) {
    fail(ErrorCode::damaged, "the index has {} bytes, where {} rows need {}", bytes.size(), rows,
         summary_at + sizeof(IndexSummary));
  }
  const auto& summary = read<IndexSummary>(bytes_ + summary_at);
  brightest_ = summary.brightest;
  fastest_ = summary.fastest;
  for (std::uint32_t number = 0; number < count; ++number) {
    z_ranges_.push_back(read<ZRange>(bytes_ + z_ranges_at + number * sizeof(ZRange)));
    const std::size_t reached = zone_of(z_ranges_.back().high) + 1;
    if (reached > first_in_zone_.size()) first_in_zone_.resize(reached, number);
  }
  first_in_zone_.resize(zones, partitions());
}

}  // namespace starcat
