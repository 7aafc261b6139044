#include "store/search/scan.hpp"

namespace starcat {

class Scan::Counter final : public PatchSink {
 public:
  Counter(const Scan& scan, const Region& region, std::uint64_t enough)
      : scan_(scan), region_(region), enough_(enough) {}

  bool take(std::span<const Patch> patches) override {
    if (std::exchange(started_, true)) scan_.query_.deadline.check();
    scan_.prefetch_rims(patches);
    for (const Patch& patch : patches) {
      total_ +=
          patch.run + static_cast<std::uint32_t>(std::popcount(scan_.members(patch, region_)));
    }
    return total_ < enough_;
  }
  std::uint64_t total() const { return total_; }

 private:
  const Scan& scan_;
  const Region& region_;
  std::uint64_t enough_, total_ = 0;
  bool started_ = false;
};

std::uint64_t Scan::count(const Pass& pass, std::uint64_t enough) const {
  if (!filter_.has_conditions() && pass.first_row == 0) {
    Counter counter(*this, pass.region, enough);
    cover(catalog_.index(), pass.region, index_filter_of(pass), 0, counter);
    return counter.total();
  }
  std::uint64_t total = 0;
  for_each_batch(pass, [&](std::span<const Row> rows) { return (total += rows.size()) < enough; });
  return total;
}

void Scan::prefetch_rims(std::span<const Patch> patches) const {
  for (const Patch& patch : patches) {
    for (std::uint32_t left = patch.rim; left != 0; left &= left - 1) {
      catalog_.core().prefetch(patch.first + static_cast<Row>(std::countr_zero(left)));
    }
  }
}

std::uint32_t Scan::members_on_rim(const Patch& leaf, const Region& region) const {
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
