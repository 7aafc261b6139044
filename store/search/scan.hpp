// Turns the index's generous cover into exactly the rows that a query matches.
#pragma once

#include <utility>

#include "store/catalog/parts/core_rows.hpp"
#include "store/invariant.hpp"
#include "store/search/compiled_filter.hpp"
#include "store/search/search.hpp"

namespace starcat {

// The least that it takes to bring a star that has been found into an answer.
inline constexpr Work listing_work = 30;

class Scan {
 public:
  Scan(const Catalog& catalog, const Query& query)
      : catalog_(catalog), query_(query), filter_(catalog, query.filter, query.epoch) {
    spend(microsecond_of_work);
  }

  const IndexFilter& index_filter() const { return filter_.index_filter(); }
  bool has_conditions() const { return filter_.has_conditions(); }

  // What one pass looks at: the query's region or a part of it, and perhaps only some magnitudes.
  struct Pass {
    const Region& region;
    CodeRange codes = {};
    Row first_row = 0;
    bool may_pause = false;  // when the budget's page is due
  };

  // Calls take(std::span<const Row>) on the matches, ascending and in batches, while it returns
  // true. If the pass pauses, returns the last row that it covered, which is not 0.
  template <typename Take>
  std::optional<Row> for_each_batch(const Pass& pass, Take take) const {
    Batcher<Take> batcher(*this, pass, take);
    cover(catalog_.index(), pass.region, index_filter_of(pass), pass.first_row, batcher);
    return batcher.finish();
  }
  // The same for the matches among patches of the region that a walk has found.
  template <typename Take>
  void for_each_batch(const Region& region, std::span<const Patch> patches, Take take) const {
    const Pass pass{region};
    Batcher<Take> batcher(*this, pass, take);
    for (std::size_t first = 0; first < patches.size(); first += 64) {
      batcher.take(patches.subspan(first, std::min<std::size_t>(64, patches.size() - first)));
    }
    batcher.finish();
  }

  Count count(const Pass& pass) const;
  // The stars that may match, from the index alone. It stops soon after `enough`.
  std::uint64_t rough_count(const Pass& pass, std::uint64_t enough) const;

 private:
  template <typename Take>
  class Batcher;
  class Counter;

  IndexFilter index_filter_of(const Pass& pass) const {
    const auto narrowed = [&](CodeRange range) {
      return CodeRange{std::max(range.first, pass.codes.first),
                       std::min(range.last, pass.codes.last)};
    };
    const IndexFilter& whole = filter_.index_filter();
    return {narrowed(whole.possible), narrowed(whole.sure), whole.years};
  }

  void prefetch_rims(std::span<const Patch> patches) const;
  // One bit for each star of a leaf that matches, conditions aside.
  std::uint32_t members(const Patch& leaf, const Region& region) const {
    return leaf.rim == 0 ? leaf.sure : leaf.sure | members_on_rim(leaf, region);
  }
  std::uint32_t members_on_rim(const Patch& leaf, const Region& region) const;

  const Catalog& catalog_;
  const Query& query_;
  CompiledFilter filter_;
};

template <typename Take>
class Scan::Batcher final : public PatchSink {
 public:
  Batcher(const Scan& scan, const Pass& pass, Take& take) : scan_(scan), pass_(pass), take_(take) {}

  bool take(std::span<const Patch> patches) override {
    scan_.prefetch_rims(patches);
    for (const Patch& patch : patches) {
      if (!wanted_) break;
      patch.run > 0 ? add_run(patch) : add_leaf(patch);
    }
    // Stars may be so few that a batch takes all of a page to fill.
    if (std::exchange(started_, true) && size_ > 0 && must_pause()) flush(true);
    return wanted_;
  }

  std::optional<Row> finish() {
    flush(false);
    return paused_after_;
  }

 private:
  static constexpr std::uint32_t most_rows = 2048;

  bool must_pause() const { return pass_.may_pause && is_page_due(); }

  void flush(bool more_follow) {
    std::span<Row> rows(rows_.data(), std::exchange(size_, 0));
    if (rows.empty() || !wanted_ || rows.back() < pass_.first_row) return;
    STARCAT_ASSERT(std::ranges::is_sorted(rows) && rows.back() < scan_.catalog_.rows());
    spend(rows.size());
    const Row last = rows.back();
    if (rows.front() < pass_.first_row) {
      rows = {std::lower_bound(rows.begin(), rows.end(), pass_.first_row), rows.end()};
    }
    if (scan_.filter_.has_conditions()) rows = scan_.filter_.keep_passing(rows);
    wanted_ = take_(std::span<const Row>(rows));
    if (wanted_ && more_follow && last > 0 && must_pause()) {
      paused_after_ = last;
      wanted_ = false;
    }
  }

  // Writing whole leaves, even past the end of the run, lets the compiler use vectors.
  void add_run(const Patch& patch) {
    const std::uint32_t skipped = pass_.first_row > patch.first ? pass_.first_row - patch.first : 0;
    for (std::uint32_t done = skipped; done < patch.run && wanted_; done += leaf_rows) {
      Row* out = &rows_[size_];
      const Row first = patch.first + done;
#pragma GCC unroll 32
      for (std::uint32_t i = 0; i < leaf_rows; ++i) out[i] = first + i;
      size_ += std::min(leaf_rows, patch.run - done);
      if (size_ >= most_rows) flush(true);
    }
  }

  void add_leaf(const Patch& patch) {
    std::size_t size = size_;
    for (std::uint32_t left = scan_.members(patch, pass_.region); left != 0; left &= left - 1) {
      rows_[size++] = patch.first + static_cast<Row>(std::countr_zero(left));
    }
    size_ = size;
    if (size_ >= most_rows) flush(true);
  }

  const Scan& scan_;
  const Pass& pass_;
  Take& take_;
  bool wanted_ = true, started_ = false;
  std::optional<Row> paused_after_;
  std::size_t size_ = 0;
  std::array<Row, most_rows + leaf_rows> rows_;
};

}  // namespace starcat
