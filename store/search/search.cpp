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
    return nearest_first(catalog, query, limit).hits;
  }
  if (order != Order::magnitude) return in_row_order(catalog, query, limit).hits;
  Ranking ranking(limit);
  ranking.advance(catalog, query);
  std::vector<Hit> hits;
  locate(catalog, query, ranking.rows(), hits);
  return hits;
}

Page in_row_order(const Catalog& catalog, const Query& query, std::size_t limit, Leg leg) {
  std::vector<Row> rows;
  const auto keep = [&](std::span<const Row> batch) {
    batch = batch.first(std::min(batch.size(), limit - rows.size()));
    rows.insert(rows.end(), batch.begin(), batch.end());
    expect(rows.size() * listing_work);
    return rows.size() < limit;
  };
  Page page{.paused_after =
                Scan(catalog, query).for_each_batch(pass_in_row_order(query, leg), keep)};
  locate(catalog, query, rows, page.hits);
  return page;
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

void locate(const Catalog& catalog, const Query& query, std::span<const Row> rows,
            std::vector<Hit>& hits) {
  spend(8 * rows.size());
  const std::optional<Vector> center = query.region.center();
  const std::size_t first_hit = hits.size();
  hits.resize(first_hit + rows.size());
  in_stretches(rows.size(), [&](std::size_t begin, std::size_t end) {
    constexpr std::size_t most = 256;
    std::array<double, most> lon, lat, degrees;
    for (std::size_t first = begin; first < end; first += most) {
      const std::span<const Row> some = rows.subspan(first, std::min(most, end - first));
      catalog.positions(some, query.epoch, lon.data(), lat.data());
      if (center) separations({lon.data(), lat.data(), some.size()}, *center, degrees.data());
      Hit* out = &hits[first_hit + first];
      for (std::size_t i = 0; i < some.size(); ++i) {
        out[i] = {some[i], {lon[i], lat[i]}, Angle::degrees(center ? degrees[i] : 0)};
      }
    }
  });
}

std::vector<Row> rows_of(std::span<const Hit> hits) {
  std::vector<Row> rows(hits.size());
  std::transform(hits.begin(), hits.end(), rows.begin(), [](const Hit& hit) { return hit.row; });
  return rows;
}

}  // namespace starcat
