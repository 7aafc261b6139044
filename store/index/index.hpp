// A view of an index in memory.
#pragma once

#include <span>
#include <vector>

#include "store/index/layout.hpp"
#include "store/index/row.hpp"
#include "store/invariant.hpp"

namespace starcat {

// Vouches for mapped bytes before they are believed. Throws `damaged`.
class ByteCheck {
 public:
  virtual ~ByteCheck() = default;
  virtual void check(const std::byte* first, std::size_t size) const = 0;
};

struct Partition {
  const std::byte* bytes;
  const PartitionShape* shape;
  Row first_row;
};

// Whatever the bytes hold, no search reads outside them. Safe to use from many threads.
class Index {
 public:
  // The bytes are aligned to 64, and outlive the index, as does `check`, which is null if they have
  // been checked already. Throws `damaged` if their size does not fit the row counts.
  Index(std::span<const std::byte> bytes, std::uint64_t rows, std::uint32_t partition_rows,
        const ByteCheck* check);

  std::uint32_t partitions() const { return static_cast<std::uint32_t>(z_ranges_.size()); }
  Partition partition(std::uint32_t number) const {
    STARCAT_ASSERT(number < partitions());
    return {bytes_ + number * full_.bytes, number + 1 == partitions() ? &last_ : &full_,
            number * full_.rows};
  }

  // The partitions, from `first` up to but not `end`, with stars whose z may be within `reach` of
  // z.
  struct Range {
    std::uint32_t first, end;
  };
  Range partitions_near(double z, double reach) const {
    // Rounding can leave neighbouring ranges out of order by one step of the grid.
    const double low = (z - reach) * grid_scale - 3, high = (z + reach) * grid_scale + 3;
    std::uint32_t first = first_in_zone_[zone_of(low)];
    while (first < partitions() && z_ranges_[first].high < low) ++first;
    std::uint32_t end = first;
    while (end < partitions() && z_ranges_[end].low <= high) ++end;
    return {first, end};
  }

  ZRange z_range(std::uint32_t number) const { return z_ranges_[number]; }

  // Over the whole catalogue.
  std::uint8_t brightest() const { return brightest_; }
  std::uint8_t fastest() const { return fastest_; }

  template <typename Record>
  const Record& read(const std::byte* at) const {
    STARCAT_ASSERT(at >= bytes_ && at + sizeof(Record) <= bytes_ + size_);
    STARCAT_ASSERT(reinterpret_cast<std::uintptr_t>(at) % alignof(Record) == 0);
    if (check_ != nullptr) check_->check(at, sizeof(Record));
    return *reinterpret_cast<const Record*>(at);
  }

 private:
  // Equal steps of z, each with the first partition that reaches it, in place of a binary search.
  static constexpr int zones = 4096;
  static std::size_t zone_of(double grid_z) {
    return static_cast<std::size_t>(
        std::clamp((grid_z + grid_scale) * (zones / (2 * grid_scale)), 0.0, zones - 1.0));
  }

  const std::byte* bytes_;
  std::size_t size_;
  const ByteCheck* check_;
  PartitionShape full_, last_;
  std::vector<ZRange> z_ranges_;
  std::vector<std::uint32_t> first_in_zone_;
  std::uint8_t brightest_ = no_magnitude, fastest_ = 0;
};

}  // namespace starcat
