// Order::separation. No star is read twice, however few of them pass the filter.
#include "store/search/radix_sort.hpp"
#include "store/search/scan.hpp"

namespace starcat {
namespace {

class NearestSearch {
 public:
  NearestSearch(const Catalog& catalog, const Query& query, std::size_t limit, Leg leg)
      : catalog_(catalog),
        query_(query),
        scan_(catalog, query),
        limit_(std::min<std::uint64_t>(limit, max_rows)),
        may_pause_(leg.may_pause),
        last_(leg.after ? std::optional(hit_of(*leg.after)) : std::nullopt),
        region_(last_ ? query.region.beyond(last_->separation) : query.region) {}

  Page run() {
    if (limit_ == 0) return {};
    // Most cones hold fewer stars than their limit, and row order is the quicker way to all of
    // them.
    if (limit_ >= 64) {
      PatchList all(patches_, limit_ + limit_ / 4);
      cover(catalog_.index(), region_, scan_.index_filter(), 0, all);
      if (!scan_.has_conditions()) expect(std::min(all.stars, limit_) * listing_work);
      if (all.stars <= all.most) {
        read_patches();
        return {sorted()};
      }
    }
    return walk_outwards();
  }

 private:
  Page walk_outwards() {
    constexpr std::uint64_t longest_round = 1 << 20;
    OutwardWalk walk(catalog_.index(), region_, scan_.index_filter());
    std::vector<Row> milestones;
    // The last subtrees of a round reach past its edge, so it asks for some to spare.
    std::uint64_t round = limit_ + limit_ / 8, passed = 0;
    while (!walk.is_done()) {
      round = std::min(round, longest_round);
      milestones.push_back(walk.advance(round, patches_));
      read_patches();
      const Angle reached = walk.reached();
      spend(2 * found_.size());
      const auto certain = static_cast<std::uint64_t>(
          std::ranges::count_if(found_, [&](const Hit& hit) { return hit.separation < reached; }));
      if (certain >= limit_ || walk.is_done()) break;
      if (may_pause_ && is_page_due()) {
        if (auto page = short_page(reached, milestones)) return std::move(*page);
      }
      passed += round;
      const std::uint64_t likely = 2 * (limit_ - certain) * (passed / (found_.size() + 1) + 1);
      round = std::clamp(likely, passed / 8 + 1, passed);
    }
    return {sorted()};
  }

  void read_patches() {
    rows_.clear();
    scan_.for_each_batch(region_, patches_, [&](std::span<const Row> batch) {
      rows_.insert(rows_.end(), batch.begin(), batch.end());
      return true;
    });
    const auto old = std::ssize(found_);
    locate(catalog_, query_, rows_, found_);
    if (!last_) return;
    const auto was_sent = [&](const Hit& hit) { return !nearer(*last_, hit); };
    found_.erase(std::remove_if(found_.begin() + old, found_.end(), was_sent), found_.end());
  }

  // It ends at the farthest star, matching or not, that is known to lie within the walk's reach.
  // There is none if the walk has got no further than the page before.
  std::optional<Page> short_page(Angle reached, std::span<const Row> milestones) const {
    std::vector<Hit> hits = sorted(), passed;
    std::erase_if(hits, [&](const Hit& hit) { return !(hit.separation < reached); });
    std::optional<Hit> end = hits.empty() ? last_ : hits.back();
    locate(catalog_, query_, milestones, passed);
    for (const Hit& hit : passed) {
      if (hit.row != 0 && hit.separation < reached && (!end || nearer(*end, hit))) end = hit;
    }
    if (!end || (last_ && end->row == last_->row)) return std::nullopt;
    return Page{std::move(hits), end->row};
  }

  std::vector<Hit> sorted() const {
    const auto area = [](const Hit& hit) { return std::pow(hit.separation.degrees(), 2); };
    return first_in_order(found_, limit_, area, nearer);
  }

  Hit hit_of(Row row) const {
    std::vector<Hit> hits;
    locate(catalog_, query_, {&row, 1}, hits);
    return hits.front();
  }

  const Catalog& catalog_;
  const Query& query_;
  Scan scan_;
  std::uint64_t limit_;
  bool may_pause_;
  std::optional<Hit> last_;  // of the page before
  Region region_;            // what lies beyond it
  std::vector<Patch> patches_;
  std::vector<Row> rows_;
  std::vector<Hit> found_;
};

}  // namespace

Page nearest_first(const Catalog& catalog, const Query& query, std::size_t limit, Leg leg) {
  return NearestSearch(catalog, query, limit, leg).run();
}

}  // namespace starcat
