#include "store/search/search.hpp"

#include "store/search/scan.hpp"

namespace starcat {
namespace {

// The `limit` least of the items given, in memory that follows the limit.
template <typename Item, typename Before>
class Least {
 public:
  Least(std::size_t limit, Before before) : limit_(limit), before_(before) {}

  std::vector<Item>& items() { return items_; }
  void prune() {
    if (items_.size() / 2 > limit_) cut();
  }
  std::vector<Item> sorted() && {
    if (items_.size() > limit_) cut();
    std::sort(items_.begin(), items_.end(), before_);
    return std::move(items_);
  }

 private:
  void cut() {
    const auto end = items_.begin() + static_cast<std::ptrdiff_t>(limit_);
    std::nth_element(items_.begin(), end, items_.end(), before_);
    items_.erase(end, items_.end());
  }

  std::size_t limit_;
  Before before_;
  std::vector<Item> items_;
};

class Searcher {
 public:
  Searcher(const Catalog& catalog, const Query& query, std::size_t limit, Row first_row)
      : catalog_(catalog),
        query_(query),
        scan_(catalog, query),
        limit_(std::min<std::uint64_t>(limit, max_rows)),
        first_row_(first_row) {}

  std::vector<Hit> in_row_order() const {
    std::vector<Hit> hits;
    scan_.for_each_batch({query_.region, {}, first_row_}, [&](std::span<const Row> rows) {
      add_hits(rows.first(std::min(rows.size(), limit_ - hits.size())), hits);
      return hits.size() < limit_;
    });
    return hits;
  }

  std::vector<Hit> nearest_first() const {
    const auto nearest_in = [&](const Region& region, std::uint64_t most) {
      Least<Hit, decltype(nearer)> least(limit_, nearer);
      std::uint64_t seen = 0;
      scan_.for_each_batch({region, {}, first_row_}, [&](std::span<const Row> rows) {
        if ((seen += rows.size()) > most) return false;
        add_hits(rows, least.items());
        least.prune();
        return true;
      });
      return seen > most ? std::nullopt : std::optional(std::move(least).sorted());
    };
    if (likely_radius() >= query_.region.bounds().outer) {
      if (auto hits = nearest_in(query_.region, too_many())) return std::move(*hits);
    }
    return *nearest_in(query_.region.within(radius_holding_limit()), UINT64_MAX);
  }

  // Passes go from bright to faint, and stop with the first that fills the limit. The index skips
  // every subtree with nothing bright enough, so the early passes cost next to nothing.
  std::vector<Hit> brightest_first() const {
    using Ranked = std::pair<double, Row>;
    const ColumnId band = band_column(catalog_, query_.filter);
    Least<Ranked, std::less<>> least(limit_, {});
    const auto rank = [&](std::span<const Row> rows) {
      query_.deadline.check();
      const Column values = catalog_.read(band, rows);
      for (std::size_t i = 0; i < rows.size(); ++i) {
        least.items().emplace_back(values.is_null(i) ? HUGE_VAL : values.number(i), rows[i]);
      }
      least.prune();
      return true;
    };
    if (!is_indexed_band(catalog_, band) || limit_ >= catalog_.rows() / 2) {
      scan_.for_each_batch({query_.region, {}, first_row_}, rank);
    } else if (const std::optional<std::vector<Row>> all = few_matches()) {
      rank(*all);
    } else {
      constexpr int step = 10;  // one magnitude, which holds two or three times the stars before it
      for (CodeRange codes{0, catalog_.index().brightest() + 4 * step};
           codes.first <= no_magnitude && least.items().size() < limit_;
           codes = {codes.last + 1, codes.last + step}) {
        scan_.for_each_batch({query_.region, codes, first_row_}, rank);
      }
    }
    std::vector<Row> rows;
    for (const Ranked& star : std::move(least).sorted()) rows.push_back(star.second);
    std::vector<Hit> hits;
    add_hits(rows, hits);
    return hits;
  }

 private:
  // Beyond this many stars, reading them all costs more than narrowing the search.
  std::uint64_t too_many() const { return 4 * std::uint64_t{limit_} + 64; }

  // All of them, unless they are too many.
  std::optional<std::vector<Row>> few_matches() const {
    std::vector<Row> rows;
    const auto keep = [&](std::span<const Row> batch) {
      rows.insert(rows.end(), batch.begin(), batch.end());
      return rows.size() < too_many();
    };
    scan_.for_each_batch({query_.region, {}, first_row_, too_many()}, keep);
    return rows.size() < too_many() ? std::optional(std::move(rows)) : std::nullopt;
  }

  // Would hold a few times the limit, were the stars spread evenly.
  Angle likely_radius() const {
    const double share =
        (2.0 * static_cast<double>(limit_) + 4) / static_cast<double>(catalog_.rows() + 1);
    return query_.region.bounds().inner + Angle::radians(2 * std::sqrt(share) * (1 + share));
  }

  // A radius within which there are at least `limit_` matches, or all of them, but not too many.
  Angle radius_holding_limit() const {
    const Ring& ring = query_.region.bounds();
    Angle radius = std::min(likely_radius(), ring.outer), too_small = ring.inner;
    std::optional<Angle> too_large;
    while (!too_large || *too_large > too_small + Angle::mas(1)) {
      const std::uint64_t found =
          scan_.count({query_.region.within(radius), {}, first_row_}, too_many());
      if (found >= too_many()) {
        too_large = radius;
      } else if (found < limit_ && radius < ring.outer) {
        too_small = radius;
      } else {
        return radius;
      }
      radius = too_large ? (too_small + *too_large) * 0.5
                         : std::min(radius * 2 - ring.inner, ring.outer);
    }
    return *too_large;  // a crowd at one distance
  }

  void add_hits(std::span<const Row> rows, std::vector<Hit>& hits) const {
    constexpr std::size_t lead = 16;
    if (rows.size() > 256) query_.deadline.check();
    const CoreRows& core = catalog_.core();
    const std::optional<Vector> center = query_.region.center();
    const bool moving = catalog_.years_until(query_.epoch) != 0;
    if (hits.empty()) hits.reserve(rows.size());
    for (std::size_t i = 0; i < std::min(lead, rows.size()); ++i) core.prefetch(rows[i]);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (i + lead < rows.size()) core.prefetch(rows[i + lead]);
      const Position position =
          moving ? catalog_.position(rows[i], query_.epoch) : core.position(rows[i]);
      hits.push_back(
          {rows[i], position, center ? separation(*center, to_vector(position)) : Angle{}});
    }
  }

  const Catalog& catalog_;
  const Query& query_;
  Scan scan_;
  std::size_t limit_;
  Row first_row_;
};

}  // namespace

std::vector<Hit> search(const Catalog& catalog, const Query& query, Order order, std::size_t limit,
                        Row first_row) {
  const Searcher searcher(catalog, query, limit, first_row);
  if (limit == 0) return {};
  if (order == Order::magnitude) return searcher.brightest_first();
  if (order == Order::separation && query.region.center()) return searcher.nearest_first();
  return searcher.in_row_order();
}

void find_rows(const Catalog& catalog, const Query& query, std::vector<Row>& rows) {
  rows.clear();
  Scan(catalog, query).for_each_batch({query.region}, [&](std::span<const Row> batch) {
    rows.insert(rows.end(), batch.begin(), batch.end());
    return true;
  });
}

std::uint64_t count(const Catalog& catalog, const Query& query) {
  return Scan(catalog, query).count({query.region});
}

std::uint64_t rough_count(const Catalog& catalog, const Region& region, std::uint64_t enough) {
  struct RoughCounter final : PatchSink {
    explicit RoughCounter(std::uint64_t limit) : enough(limit) {}
    bool take(std::span<const Patch> patches) override {
      for (const Patch& patch : patches) total += patch.run + std::popcount(patch.sure | patch.rim);
      return total < enough;
    }
    std::uint64_t enough, total = 0;
  } counter(enough);
  cover(catalog.index(), region, {}, 0, counter);
  return counter.total;
}

std::vector<Row> rows_of(std::span<const Hit> hits) {
  std::vector<Row> rows(hits.size());
  std::transform(hits.begin(), hits.end(), rows.begin(), [](const Hit& hit) { return hit.row; });
  return rows;
}

}  // namespace starcat
