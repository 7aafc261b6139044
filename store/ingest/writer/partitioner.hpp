// The external sort: deals packed rows into partitions of equal size, from south to north.
#pragma once

#include "store/ingest/writer/packed_row.hpp"
#include "store/ingest/writer/spill.hpp"

namespace starcat {

// A distribution sort. Rows fall into buckets of declination as they come; a bucket too large for
// memory is dealt again over its own narrower range. So memory is the same for any number of rows,
// where a merge would need a buffer for each run.
class Partitioner {
 public:
  Partitioner(const std::filesystem::path& scratch_directory, std::size_t sort_bytes);

  void add(std::string_view packed_row) { buckets_.add(packed_row); }

  // Each partition is packed rows in no order. All but the last have `partition_rows` of them.
  using Take = std::function<void(std::string rows)>;
  void finish(std::uint32_t partition_rows, const Take& take);

 private:
  struct Range {
    double south = HUGE_VAL, north = -HUGE_VAL;
  };

  struct Buckets {
    Buckets(const std::filesystem::path& directory, std::size_t memory_bytes, Range range);
    void add(std::string_view packed_row);

    Spill spill;
    Range whole;
    std::vector<Range> seen;
  };

  struct Entry {
    double dec_deg;
    std::size_t offset;
  };

  void drain(Buckets& buckets, std::uint32_t partition_rows, const Take& take);
  void load(std::string_view rows);
  void cut_whole_partitions(std::uint32_t partition_rows, const Take& take);
  void cut(std::span<Entry> entries, std::uint32_t partition_rows, const Take& take) const;
  std::string gather(std::span<const Entry> entries) const;

  std::filesystem::path directory_;
  std::size_t sort_bytes_;
  Buckets buckets_;
  // The southernmost rows that are not in a partition yet.
  std::string loaded_;
  std::vector<Entry> entries_;
};

}  // namespace starcat
