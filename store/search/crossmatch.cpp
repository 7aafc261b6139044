#include "store/search/crossmatch.hpp"

#include <numeric>

#include "store/catalog/parts/core_rows.hpp"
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
    const std::size_t padded = (count + 7) / 8 * 8;
    if (padded <= ra_deg.size()) return;
    for (auto* values : {&ra_deg, &dec_deg, &x, &y, &z}) values->resize(padded);
  }
  std::vector<double> ra_deg, dec_deg, x, y, z;
};

class Matcher {
 public:
  Matcher(const Catalog& catalog, const MatchQuery& query, std::size_t most)
      : catalog_(catalog),
        query_(query),
        filter_(catalog, query.filter, query.epoch),
        radius_(checked_radius(query.radius)),
        most_(query.find_all ? most : no_limit),
        places_(query.ra_deg.size()) {
    cones_.chord.fill(chord(radius_));
    found_.reserve(places_.size());
  }

  std::optional<Matches> run() {
    const std::vector<std::uint32_t> order = sky_order(query_);
    for (std::size_t first = 0; first < order.size(); first += ConeBatch::capacity) {
      query_.deadline.check();
      const std::span<const std::uint32_t> rest = std::span(order).subspan(first);
      const std::size_t size = std::min<std::size_t>(rest.size(), ConeBatch::capacity);
      prefetch_targets(rest.subspan(size));
      match(rest.first(size));
      if (found_.size() > most_) return std::nullopt;
    }
    return in_targets_order();
  }

 private:
  // Where a target's hits are in `found_`.
  struct HitRange {
    std::uint32_t first = 0, count = 0;
  };

  Angle radius_of(std::uint32_t target) const {
    if (query_.radii_deg.empty()) return radius_;
    return checked_radius(Angle::degrees(query_.radii_deg[target]));
  }

  void prefetch_targets(std::span<const std::uint32_t> targets) const {
    for (std::size_t i = 0; i < std::min<std::size_t>(targets.size(), ConeBatch::capacity); ++i) {
      __builtin_prefetch(&query_.ra_deg[targets[i]]);
      __builtin_prefetch(&query_.dec_deg[targets[i]]);
    }
  }

  // Cones that hold too many stars for one batch are tried in eighths, and at last one by one.
  void match(std::span<const std::uint32_t> targets) {
    aim_cones(targets);
    if (find_candidates(catalog_.index(), cones_, filter_.index_filter(), candidates_) &&
        (query_.find_all || candidates_.size() <= 64 * targets.size())) {
      filter_candidates();
      locate_candidates();
      keep_matches(targets);
    } else if (targets.size() > 32) {
      for (std::size_t first = 0; first < targets.size(); first += 32) {
        match(targets.subspan(first, std::min<std::size_t>(32, targets.size() - first)));
      }
    } else {
      for (const std::uint32_t target : targets) match_alone(target);
    }
  }

  void aim_cones(std::span<const std::uint32_t> targets) {
    cones_.size = static_cast<std::uint32_t>(targets.size());
    points_.resize(targets.size());
    for (std::size_t i = 0; i < targets.size(); ++i) {
      points_.ra_deg[i] = query_.ra_deg[targets[i]];
      points_.dec_deg[i] = query_.dec_deg[targets[i]];
      if (!query_.radii_deg.empty()) cones_.chord[i] = chord(radius_of(targets[i]));
    }
    to_vectors(points_.ra_deg.data(), points_.dec_deg.data(), targets.size(), cones_.x.data(),
               cones_.y.data(), cones_.z.data());
  }

  void filter_candidates() {
    for (const NearbyStar& candidate : candidates_) catalog_.core().prefetch(candidate.row);
    if (filter_.index_filter().limits_magnitude()) {
      std::erase_if(candidates_,
                    [&](NearbyStar star) { return !filter_.in_magnitude_range(star.row); });
    }
    if (!filter_.has_conditions()) return;
    std::vector<Row> rows;
    for (const NearbyStar& candidate : candidates_) rows.push_back(candidate.row);
    std::sort(rows.begin(), rows.end());
    const std::span<Row> passing = filter_.keep_passing(rows);
    std::erase_if(candidates_, [&](NearbyStar star) {
      return !std::binary_search(passing.begin(), passing.end(), star.row);
    });
  }

  void locate_candidates() {
    const CoreRows& core = catalog_.core();
    const bool moving = filter_.index_filter().years != 0;
    points_.resize(candidates_.size());
    for (std::size_t i = 0; i < candidates_.size(); ++i) {
      const Row row = candidates_[i].row;
      const Position position = moving ? catalog_.position(row, query_.epoch) : core.position(row);
      points_.ra_deg[i] = position.lon_deg;
      points_.dec_deg[i] = position.lat_deg;
    }
    to_vectors(points_.ra_deg.data(), points_.dec_deg.data(), candidates_.size(), points_.x.data(),
               points_.y.data(), points_.z.data());
  }

  // Candidates come by cone and then by row, so the first of equals is the lowest row.
  void keep_matches(std::span<const std::uint32_t> targets) {
    std::uint32_t last_cone = ConeBatch::capacity;
    for (std::size_t i = 0; i < candidates_.size(); ++i) {
      const auto [cone, row] = candidates_[i];
      const Hit hit{row,
                    {points_.ra_deg[i], points_.dec_deg[i]},
                    separation({cones_.x[cone], cones_.y[cone], cones_.z[cone]},
                               {points_.x[i], points_.y[i], points_.z[i]})};
      if (!(hit.separation <= radius_of(targets[cone]) + edge_tolerance)) continue;
      if (cone != last_cone) {
        places_[targets[cone]] = {static_cast<std::uint32_t>(found_.size()), 1};
        found_.push_back(hit);
        last_cone = cone;
      } else if (query_.find_all) {
        ++places_[targets[cone]].count;
        found_.push_back(hit);
      } else if (hit.separation < found_.back().separation) {
        found_.back() = hit;
      }
    }
  }

  void match_alone(std::uint32_t target) {
    if (found_.size() > most_) return;
    query_.deadline.check();
    const Cone cone{{query_.ra_deg[target], query_.dec_deg[target]}, radius_of(target)};
    const Query query{Region(cone), query_.filter, query_.epoch, query_.deadline};
    const std::vector<Hit> hits =
        query_.find_all ? search(catalog_, query, Order::none, std::max(most_, most_ + 1))
                        : search(catalog_, query, Order::separation, 1);
    places_[target] = {static_cast<std::uint32_t>(found_.size()),
                       static_cast<std::uint32_t>(hits.size())};
    found_.insert(found_.end(), hits.begin(), hits.end());
  }

  Matches in_targets_order() const {
    constexpr std::size_t lead = 32;
    Matches matches;
    matches.targets.reserve(found_.size());
    matches.hits.reserve(found_.size());
    for (std::uint32_t target = 0; target < places_.size(); ++target) {
      if (target + lead < places_.size())
        __builtin_prefetch(found_.data() + places_[target + lead].first);
      const auto [first, count] = places_[target];
      for (std::uint32_t i = first; i < first + count; ++i) {
        matches.targets.push_back(target);
        matches.hits.push_back(found_[i]);
      }
      if (count > 1) std::sort(matches.hits.end() - count, matches.hits.end(), nearer);
    }
    return matches;
  }

  const Catalog& catalog_;
  const MatchQuery& query_;
  CompiledFilter filter_;
  Angle radius_;
  std::size_t most_;
  ConeBatch cones_;
  Points points_;
  std::vector<NearbyStar> candidates_;
  std::vector<Hit> found_;  // in the order searched
  std::vector<HitRange> places_;
};

}  // namespace

std::optional<Matches> crossmatch(const Catalog& catalog, const MatchQuery& query,
                                  std::size_t most) {
  return Matcher(catalog, query, most).run();
}

}  // namespace starcat
