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
        last_(leg.after ? std::optional(located(catalog, query, {*leg.after}).at(0))
                        : std::nullopt),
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
        found_.reserve(all.stars);
        read_patches();
        return sorted(limit_);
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
    if (!scan_.has_conditions()) found_.reserve(std::min(2 * limit_ + 64, longest_round));
    while (!walk.is_done()) {
      round = std::min(round, longest_round);
      milestones.push_back(walk.advance(round, patches_));
      read_patches();
      const Angle reached = walk.reached();
      spend(found_.rows.size());
      const auto is_certain = [&](double degrees) { return degrees < reached.degrees(); };
      const auto within =
          static_cast<std::uint64_t>(std::ranges::count_if(found_.separation_deg, is_certain));
      const std::uint64_t certain = within - std::min(within, sent_before_);
      if (certain >= limit_ || walk.is_done()) break;
      if (may_pause_ && is_page_due()) {
        if (const auto end = farthest_within(reached, milestones)) return sorted(certain, end);
      }
      passed += round;
      const std::uint64_t likely = 2 * (limit_ - certain) * (passed / (found_.rows.size() + 1) + 1);
      round = std::clamp(likely, passed / 8 + 1, passed);
    }
    return sorted(limit_);
  }

  void read_patches() {
    const std::size_t old = found_.rows.size();
    scan_.for_each_batch(region_, patches_, [&](std::span<const Row> batch) {
      found_.rows.insert(found_.rows.end(), batch.begin(), batch.end());
      return true;
    });
    locate(catalog_, query_, found_);
    if (!last_) return;
    for (std::size_t i = old; i < found_.rows.size(); ++i) {
      if (found_.separation_deg[i] > last_->separation.degrees()) continue;
      sent_before_ += nearer(*last_, found_.at(i)) ? 0 : 1;
    }
  }

  // A short page ends at the farthest star, matching or not, that is known to lie within the walk's
  // reach. There is none if the walk has got no further than the page before.
  std::optional<Row> farthest_within(Angle reached, const std::vector<Row>& milestones) const {
    std::optional<Hit> end = last_;
    const auto consider = [&](const Hit& hit) {
      if (hit.separation < reached && (!end || nearer(*end, hit))) end = hit;
    };
    for (std::size_t i = 0; i < found_.rows.size(); ++i) consider(found_.at(i));
    for (const Hit& hit : located(catalog_, query_, milestones).hits()) {
      if (hit.row != 0) consider(hit);
    }
    return end && (!last_ || end->row != last_->row) ? std::optional(end->row) : std::nullopt;
  }

  Page sorted(std::uint64_t count, std::optional<Row> paused_after = {}) {
    const double* degrees = found_.separation_deg.data();
    found_.order = first_in_order(
        found_.rows.size(), sent_before_ + count,
        [degrees](std::size_t i) { return degrees[i] * degrees[i]; },
        [this](std::size_t a, std::size_t b) { return nearer(found_.at(a), found_.at(b)); });
    found_.order.erase(found_.order.begin(),
                       found_.order.begin() + static_cast<std::ptrdiff_t>(sent_before_));
    return {std::move(found_), paused_after};
  }

  const Catalog& catalog_;
  const Query& query_;
  Scan scan_;
  std::uint64_t limit_;
  bool may_pause_;
  std::optional<Hit> last_;  // of the page before
  Region region_;            // what lies beyond it
  std::vector<Patch> patches_;
  Found found_;
  std::uint64_t sent_before_ = 0;  // of those found, for lying as far off as `last_`
};

}  // namespace

Page nearest_first(const Catalog& catalog, const Query& query, std::size_t limit, Leg leg) {
  return NearestSearch(catalog, query, limit, leg).run();
}

}  // namespace starcat
