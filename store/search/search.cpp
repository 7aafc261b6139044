#include "store/search/search.hpp"

#include "store/index/many_stars.hpp"
#include "store/search/ranking.hpp"
#include "store/search/scan.hpp"

namespace starcat {
namespace {

Scan::Pass pass_in_row_order(const Query& query, Leg leg) {
  return {query.region, {}, leg.after ? *leg.after + 1 : 0, leg.may_pause};
}

}  // namespace

std::vector<Hit> search(const Catalog& catalog, const Query& query, Order order,
                        std::size_t limit) {
  if (order == Order::separation && query.region.center()) {
    return nearest_first(catalog, query, limit).found.hits();
  }
  if (order != Order::magnitude) return in_row_order(catalog, query, limit).found.hits();
  Ranking ranking(limit);
  ranking.advance(catalog, query);
  return located(catalog, query, ranking.rows()).hits();
}

Page in_row_order(const Catalog& catalog, const Query& query, std::size_t limit, Leg leg) {
  std::vector<Row> rows;
  const auto keep = [&](std::span<const Row> batch) {
    batch = batch.first(std::min(batch.size(), limit - rows.size()));
    rows.insert(rows.end(), batch.begin(), batch.end());
    expect(rows.size() * listing_work);
    return rows.size() < limit;
  };
  const auto end = Scan(catalog, query).for_each_batch(pass_in_row_order(query, leg), keep);
  return {located(catalog, query, std::move(rows)), end};
}

void find_rows(const Catalog& catalog, const Query& query, std::vector<Row>& rows) {
  rows.clear();
  Scan(catalog, query).for_each_batch({query.region}, [&](std::span<const Row> batch) {
    rows.insert(rows.end(), batch.begin(), batch.end());
    return true;
  });
}

Count count(const Catalog& catalog, const Query& query, Leg leg) {
  return Scan(catalog, query).count(pass_in_row_order(query, leg));
}

std::uint64_t rough_count(const Catalog& catalog, const Region& region, std::uint64_t enough) {
  const Query query{region};
  return Scan(catalog, query).rough_count({region}, enough);
}

void locate(const Catalog& catalog, const Query& query, Found& found) {
  const std::size_t old = found.lon_deg.size(), count = found.rows.size();
  spend(8 * (count - old));
  const std::optional<Vector> center = query.region.center();
  for (auto* values : {&found.lon_deg, &found.lat_deg, &found.separation_deg})
    values->resize(count);
  in_stretches(count - old, [&](std::size_t begin, std::size_t end) {
    constexpr std::size_t most = 256;
    for (std::size_t first = old + begin; first < old + end; first += most) {
      const Positions some{&found.lon_deg[first], &found.lat_deg[first],
                           std::min(most, old + end - first)};
      catalog.positions({&found.rows[first], some.count}, query.epoch, some.lon_deg, some.lat_deg);
      if (center) separations(some, *center, &found.separation_deg[first]);
    }
  });
}

Found located(const Catalog& catalog, const Query& query, std::vector<Row> rows) {
  Found found{std::move(rows)};
  locate(catalog, query, found);
  found.keep_order();
  return found;
}

}  // namespace starcat
