#include "store/search/crossmatch.hpp"

#include <numeric>

#include "store/catalog/parts/core_rows.hpp"
#include "store/index/many_stars.hpp"
#include "store/search/compiled_filter.hpp"

namespace starcat {
namespace {

// Targets in bands of declination, and by RA within each, so that those searched together share
// nodes, pages and disk blocks. One counting pass gives all the order that pays.
std::vector<std::uint32_t> sky_order(const MatchQuery& query) {
  const std::size_t count = query.ra_deg.size();
  const auto side =
      static_cast<std::uint32_t>(std::clamp(std::sqrt(static_cast<double>(count)) / 4, 1.0, 128.0));
  std::vector<std::uint16_t> zones(count);
  std::vector<std::uint32_t> starts(std::size_t{side} * side + 1), order(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double ra = query.ra_deg[i], dec = query.dec_deg[i];
    if (!(std::abs(ra) <= 360 && std::abs(dec) <= 90)) checked_position({ra, dec});
    const auto band = static_cast<std::uint32_t>((dec + 90) * (side / 180.001));
    const auto column = static_cast<std::uint32_t>((ra < 0 ? ra + 360 : ra) * (side / 360.001));
    zones[i] = static_cast<std::uint16_t>(band * side + column);
    ++starts[zones[i] + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (std::uint32_t i = 0; i < count; ++i) order[starts[zones[i]]++] = i;
  return order;
}

// Positions, and room for their unit vectors.
struct Points {
  void resize(std::size_t count) {
    if (count <= ra_deg.size()) return;
    for (auto* values : {&ra_deg, &dec_deg, &x, &y, &z}) values->resize(count);
  }
  std::vector<double> ra_deg, dec_deg, x, y, z;
};

// Targets are searched in batches, in the sky's order. Those that defeat a batch are left until the
// end, and searched one by one in their own order.
class Matcher {
 public:
  Matcher(const Catalog& catalog, const MatchQuery& query, std::size_t most)
      : catalog_(catalog),
        query_(query),
        filter_(catalog, query.filter, query.epoch),
        radius_(checked_radius(query.radius)),
        most_(query.find_all ? most : no_limit),
        places_(query.ra_deg.size()) {
    found_.reserve(places_.size());
    targets_found_.reserve(places_.size());
  }

  std::optional<Matches> run() {
    const std::vector<std::uint32_t> order = sky_order(query_);
    for (std::size_t first = 0; first < order.size(); first += ConeBatch::capacity) {
      const std::span<const std::uint32_t> rest = std::span(order).subspan(first);
      const std::size_t size = std::min<std::size_t>(rest.size(), ConeBatch::capacity);
      prefetch_targets(rest.subspan(size));
      match(rest.first(size));
      if (found_.rows.size() > most_) return std::nullopt;
      if (query_.after_batch) query_.after_batch(found_.rows);
    }
    std::ranges::sort(left_over_);
    for (const std::uint32_t target : left_over_) {
      if (query_.may_pause && target > 0 && is_page_due()) return in_targets_order(target);
      match_alone(target);
      if (found_.rows.size() > most_) return std::nullopt;
    }
    return in_targets_order(places_.size());
  }

 private:
  // Where a target's hits are in `found_`.
  struct HitRange {
    std::uint32_t first = 0, count = 0;
  };
  // A wide cone is first tried short, and lengthened this often before its target is left over.
  static constexpr int lengthenings = 2;

  Angle radius_of(std::uint32_t target) const {
    if (query_.radii_deg.empty()) return radius_;
    return checked_radius(Angle::degrees(query_.radii_deg[target]));
  }
  double chord_of(std::uint32_t target) const {
    return query_.radii_deg.empty() ? chord_ : chord(radius_of(target));
  }

  void prefetch_targets(std::span<const std::uint32_t> targets) const {
    for (std::size_t i = 0; i < std::min<std::size_t>(targets.size(), ConeBatch::capacity); ++i) {
      __builtin_prefetch(&query_.ra_deg[targets[i]]);
      __builtin_prefetch(&query_.dec_deg[targets[i]]);
    }
  }

  // Cones that hold too many stars for one batch are tried in eighths.
  void match(std::span<const std::uint32_t> targets) {
    aim_cones(targets);
    bool fits = !is_crowded_ && find_few_candidates(4);
    if (!fits && !query_.find_all) {
      is_crowded_ = true;
      shorten_to_nearest(catalog_.index(), filter_.index_filter(), cones_);
      fits = find_few_candidates(64);
    }
    if (fits) {
      settle_cones();
    } else if (targets.size() > 32) {
      for (std::size_t first = 0; first < targets.size(); first += 32) {
        match(targets.subspan(first, std::min<std::size_t>(32, targets.size() - first)));
      }
    } else {
      left_over_.insert(left_over_.end(), targets.begin(), targets.end());
    }
  }

  void aim_cones(std::span<const std::uint32_t> targets) {
    spend(60 * targets.size());
    cones_.size = static_cast<std::uint32_t>(targets.size());
    points_.resize(targets.size());
    for (std::size_t i = 0; i < targets.size(); ++i) {
      targets_[i] = targets[i];
      points_.ra_deg[i] = query_.ra_deg[targets[i]];
      points_.dec_deg[i] = query_.dec_deg[targets[i]];
      cones_.chord[i] = chord_of(targets[i]);
    }
    to_vectors({points_.ra_deg.data(), points_.dec_deg.data(), targets.size()}, cones_.x.data(),
               cones_.y.data(), cones_.z.data());
  }

  // Where only the nearest is wanted, more than so many for each cone would be a waste.
  bool find_few_candidates(std::size_t for_each) {
    return find_candidates(catalog_.index(), cones_, filter_.index_filter(), candidates_) &&
           (query_.find_all || candidates_.size() <= for_each * cones_.size);
  }

  void settle_cones() {
    for (int round = 0;; ++round) {
      filter_candidates();
      locate_candidates();
      keep_matches();
      if (!is_crowded_) return;
      lengthen_empty_cones();
      if (cones_.size == 0) return;
      if (round == lengthenings || !find_few_candidates(256)) break;
    }
    left_over_.insert(left_over_.end(), targets_.begin(), targets_.begin() + cones_.size);
  }

  // Keeps only the cones that were shortened and found nothing.
  void lengthen_empty_cones() {
    std::uint32_t kept = 0;
    for (std::uint32_t i = 0; i < cones_.size; ++i) {
      const double whole = chord_of(targets_[i]);
      if (places_[targets_[i]].count > 0 || cones_.chord[i] >= whole) continue;
      for (auto* axis : {&cones_.x, &cones_.y, &cones_.z}) (*axis)[kept] = (*axis)[i];
      cones_.chord[kept] = std::min(3 * cones_.chord[i], whole);
      targets_[kept++] = targets_[i];
    }
    cones_.size = kept;
  }

  void filter_candidates() {
    spend(60 * candidates_.size());
    if (filter_.index_filter().limits_magnitude()) {
      for (const NearbyStar& candidate : candidates_) catalog_.core().prefetch(candidate.row);
      std::erase_if(candidates_,
                    [&](NearbyStar star) { return !filter_.in_magnitude_range(star.row); });
    }
    if (!filter_.has_conditions()) return;
    list_rows();
    std::ranges::sort(rows_);
    const std::span<Row> passing = filter_.keep_passing(rows_);
    std::erase_if(candidates_, [&](NearbyStar star) {
      return !std::binary_search(passing.begin(), passing.end(), star.row);
    });
  }

  void list_rows() {
    rows_.resize(candidates_.size());
    std::ranges::transform(candidates_, rows_.begin(), &NearbyStar::row);
  }

  void locate_candidates() {
    list_rows();
    points_.resize(rows_.size());
    catalog_.positions(rows_, query_.epoch, points_.ra_deg.data(), points_.dec_deg.data());
    to_vectors({points_.ra_deg.data(), points_.dec_deg.data(), rows_.size()}, points_.x.data(),
               points_.y.data(), points_.z.data());
  }

  // Candidates come by cone and then by row, so the first of equals is the lowest row. One from
  // just beyond a shortened cone does not count, since a nearer one may not be a candidate.
  void keep_matches() {
    std::uint32_t last_cone = ConeBatch::capacity;
    for (std::size_t i = 0; i < candidates_.size(); ++i) {
      const auto [cone, row] = candidates_[i];
      const std::uint32_t target = targets_[cone];
      const Vector center{cones_.x[cone], cones_.y[cone], cones_.z[cone]};
      const Vector star{points_.x[i], points_.y[i], points_.z[i]};
      if (is_crowded_ && cones_.chord[cone] < chord_of(target) &&
          length(center - star) > cones_.chord[cone]) {
        continue;
      }
      const Hit hit{row, {points_.ra_deg[i], points_.dec_deg[i]}, separation(center, star)};
      if (!(hit.separation <= radius_of(target) + edge_tolerance)) continue;
      if (cone != last_cone || query_.find_all) {
        add(target, hit);
        last_cone = cone;
      } else if (hit.separation.degrees() < found_.separation_deg.back()) {
        found_.rows.back() = row;
        found_.lon_deg.back() = hit.position.lon_deg;
        found_.lat_deg.back() = hit.position.lat_deg;
        found_.separation_deg.back() = hit.separation.degrees();
      }
    }
  }

  // A target's hits come one after another.
  void add(std::uint32_t target, const Hit& hit) {
    HitRange& place = places_[target];
    if (place.count++ == 0) place.first = static_cast<std::uint32_t>(found_.rows.size());
    found_.add(hit);
    targets_found_.push_back(target);
  }

  void match_alone(std::uint32_t target) {
    const Cone cone{{query_.ra_deg[target], query_.dec_deg[target]}, radius_of(target)};
    const Query query{Region(cone), query_.filter, query_.epoch};
    const std::vector<Hit> hits =
        query_.find_all ? search(catalog_, query, Order::none, std::max(most_, most_ + 1))
                        : search(catalog_, query, Order::separation, 1);
    for (const Hit& hit : hits) add(target, hit);
  }

  std::optional<Matches> in_targets_order(std::size_t done) {
    spend(10 * found_.rows.size());
    std::vector<std::uint32_t>& order = found_.order;
    order.reserve(std::max(done, found_.rows.size()));
    for (std::uint32_t target = 0; target < done; ++target) {
      if (query_.keep_unmatched && places_[target].count == 0) add(target, no_match);
      const auto [first, count] = places_[target];
      for (std::uint32_t i = first; i < first + count; ++i) order.push_back(i);
      if (count < 2) continue;
      spend(50 * Work{count});
      std::sort(order.end() - count, order.end(), [this](std::uint32_t a, std::uint32_t b) {
        return nearer(found_.at(a), found_.at(b));
      });
    }
    if (order.size() > most_) return std::nullopt;
    return Matches{std::move(found_), std::move(targets_found_), done};
  }

  const Catalog& catalog_;
  const MatchQuery& query_;
  CompiledFilter filter_;
  Angle radius_;
  double chord_ = chord(radius_);
  std::size_t most_;
  bool is_crowded_ = false;  // cones are shortened, since whole ones have held too many stars
  ConeBatch cones_;
  std::array<std::uint32_t, ConeBatch::capacity> targets_{};  // of the cones
  Points points_;
  std::vector<NearbyStar> candidates_;
  std::vector<Row> rows_;
  std::vector<std::uint32_t> left_over_;
  Found found_;  // in the order searched
  std::vector<std::uint32_t> targets_found_;
  std::vector<HitRange> places_;
};

}  // namespace

std::optional<Matches> crossmatch(const Catalog& catalog, const MatchQuery& query,
                                  std::size_t most) {
  return Matcher(catalog, query, most).run();
}

}  // namespace starcat
