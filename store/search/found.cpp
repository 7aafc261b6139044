#include "store/search/found.hpp"

#include <algorithm>
#include <numeric>

namespace starcat {

std::vector<Row> rows_of(std::span<const Hit> hits) {
  std::vector<Row> rows(hits.size());
  std::ranges::transform(hits, rows.begin(), &Hit::row);
  return rows;
}

Found Found::of(std::span<const Hit> hits) {
  Found found;
  found.reserve(hits.size());
  for (const Hit& hit : hits) found.add(hit);
  found.keep_order();
  return found;
}

void Found::reserve(std::size_t count) {
  rows.reserve(count);
  for (auto* values : {&lon_deg, &lat_deg, &separation_deg}) values->reserve(count);
}

void Found::keep_order() {
  order.resize(rows.size());
  std::iota(order.begin(), order.end(), 0);
}

std::vector<Hit> Found::hits() const {
  std::vector<Hit> hits(order.size());
  std::ranges::transform(order, hits.begin(), [this](std::uint32_t index) { return at(index); });
  return hits;
}

}  // namespace starcat
