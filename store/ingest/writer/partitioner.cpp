#include "store/ingest/writer/partitioner.hpp"

#include "store/index/select.hpp"
#include "store/invariant.hpp"

namespace starcat {

Partitioner::Buckets::Buckets(const std::filesystem::path& directory, std::size_t memory_bytes,
                              Range range)
    : spill(directory, memory_bytes), whole(range), seen(Spill::buckets) {}

void Partitioner::Buckets::add(std::string_view packed_row) {
  const double dec = PackedRow{packed_row.data()}.position().lat_deg;
  const double share = (dec - whole.south) / (whole.north - whole.south);
  const auto bucket =
      std::min(static_cast<std::size_t>(share * Spill::buckets), Spill::buckets - 1);
  seen[bucket] = {std::min(seen[bucket].south, dec), std::max(seen[bucket].north, dec)};
  spill.add(bucket, packed_row);
}

Partitioner::Partitioner(const std::filesystem::path& scratch_directory, std::size_t sort_bytes)
    : directory_(scratch_directory),
      sort_bytes_(sort_bytes),
      buckets_(scratch_directory, sort_bytes / 4, {-90, 90}) {}

void Partitioner::finish(std::uint32_t partition_rows, const Take& take) {
  drain(buckets_, partition_rows, take);
  STARCAT_ASSERT(entries_.size() < partition_rows);  // only the last partition is short
  if (!entries_.empty()) take(gather(entries_));
  entries_ = {};
  std::string().swap(loaded_);
}

void Partitioner::drain(Buckets& buckets, std::uint32_t partition_rows, const Take& take) {
  for (std::size_t bucket = 0; bucket < Spill::buckets; ++bucket) {
    const Range range = buckets.seen[bucket];
    const bool one_declination = range.south == range.north;  // then any order is sorted
    if (buckets.spill.bytes(bucket) > sort_bytes_ && !one_declination) {
      buckets.spill.release_memory();
      Buckets finer(directory_, sort_bytes_ / 4, range);
      buckets.spill.drain(bucket, [&](std::string_view rows) {
        for_each_packed_row(rows, [&](PackedRow row) { finer.add({row.bytes, row.size()}); });
      });
      drain(finer, partition_rows, take);
      continue;
    }
    if (!one_declination) loaded_.reserve(loaded_.size() + buckets.spill.bytes(bucket));
    buckets.spill.drain(bucket, [&](std::string_view rows) {
      load(rows);
      if (one_declination) cut_whole_partitions(partition_rows, take);
    });
    cut_whole_partitions(partition_rows, take);
  }
}

void Partitioner::load(std::string_view rows) {
  for_each_packed_row(rows, [&](PackedRow row) {
    entries_.push_back({row.position().lat_deg, loaded_.size() + (row.bytes - rows.data())});
  });
  loaded_ += rows;
}

void Partitioner::cut_whole_partitions(std::uint32_t partition_rows, const Take& take) {
  const std::size_t whole = entries_.size() / partition_rows * partition_rows;
  if (whole == 0) return;
  const std::span<Entry> entries(entries_);
  select(entries, whole, [](const Entry& entry) { return entry.dec_deg; });
  cut(entries.first(whole), partition_rows, take);
  const std::string left_over = gather(entries.subspan(whole));
  loaded_.clear();
  entries_.clear();
  load(left_over);
}

void Partitioner::cut(std::span<Entry> entries, std::uint32_t partition_rows,
                      const Take& take) const {
  STARCAT_ASSERT(!entries.empty() && entries.size() % partition_rows == 0);
  if (entries.size() == partition_rows) return take(gather(entries));
  const std::size_t half = entries.size() / partition_rows / 2 * partition_rows;
  select(entries, half, [](const Entry& entry) { return entry.dec_deg; });
  cut(entries.first(half), partition_rows, take);
  cut(entries.subspan(half), partition_rows, take);
}

std::string Partitioner::gather(std::span<const Entry> entries) const {
  constexpr std::size_t lead = 16;
  std::string rows;
  if (entries.empty()) return rows;
  rows.reserve(entries.size() * (loaded_.size() / entries_.size() + 2) + packed_row_slack);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (i + lead < entries.size()) __builtin_prefetch(&loaded_[entries[i + lead].offset]);
    const PackedRow row{&loaded_[entries[i].offset]};
    rows.append(row.bytes, row.size());
  }
  return rows;
}

}  // namespace starcat
