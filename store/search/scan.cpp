#include "store/search/scan.hpp"

namespace starcat {

// Counts runs whole, which conditions would not allow.
class Scan::Counter final : public PatchSink {
 public:
  Counter(const Scan& scan, const Pass& pass) : scan_(scan), pass_(pass) {}

  bool take(std::span<const Patch> patches) override {
    scan_.prefetch_rims(patches);
    for (const Patch& patch : patches) {
      const std::uint32_t skipped = std::max(pass_.first_row, patch.first) - patch.first;
      count.stars += patch.run - std::min(patch.run, skipped);
      if (skipped < leaf_rows)
        count.stars += std::popcount(scan_.members(patch, pass_.region) >> skipped);
    }
    const Patch& end = patches.back();
    const Row last = end.first + end.run + std::bit_width(end.sure | end.rim) - 1;
    if (pass_.may_pause && last > pass_.first_row && is_page_due()) count.paused_after = last;
    return !count.paused_after;
  }

  Count count;

 private:
  const Scan& scan_;
  const Pass& pass_;
};

Count Scan::count(const Pass& pass) const {
  Counter counter(*this, pass);
  if (filter_.has_conditions()) {
    counter.count.paused_after = for_each_batch(pass, [&](std::span<const Row> rows) {
      counter.count.stars += rows.size();
      return true;
    });
  } else {
    cover(catalog_.index(), pass.region, index_filter_of(pass), pass.first_row, counter);
  }
  return counter.count;
}

std::uint64_t Scan::rough_count(const Pass& pass, std::uint64_t enough) const {
  struct RoughCounter final : PatchSink {
    explicit RoughCounter(std::uint64_t limit) : enough(limit) {}
    bool take(std::span<const Patch> patches) override {
      for (const Patch& patch : patches) total += patch.stars();
      return total < enough;
    }
    std::uint64_t enough, total = 0;
  } counter(enough);
  cover(catalog_.index(), pass.region, index_filter_of(pass), pass.first_row, counter);
  return counter.total;
}

void Scan::prefetch_rims(std::span<const Patch> patches) const {
  for (const Patch& patch : patches) {
    for (std::uint32_t left = patch.rim; left != 0; left &= left - 1) {
      catalog_.core().prefetch(patch.first + static_cast<Row>(std::countr_zero(left)));
    }
  }
}

std::uint32_t Scan::members_on_rim(const Patch& leaf, const Region& region) const {
  spend(20 * static_cast<Work>(std::popcount(leaf.rim)));
  std::uint32_t members = 0;
  for (std::uint32_t left = leaf.rim; left != 0; left &= left - 1) {
    const int star = std::countr_zero(left);
    const Row row = leaf.first + static_cast<Row>(star);
    if (filter_.in_magnitude_range(row) &&
        region.contains(to_vector(catalog_.position(row, query_.epoch)))) {
      members |= 1U << star;
    }
  }
  return members;
}

}  // namespace starcat
