// Searches of one catalogue. Each gives exactly the answer of float64 brute force: the index only
// saves time. All may run at once on one catalogue, and throw bad_request, damaged or timed_out.
#pragma once

#include <limits>

#include "store/catalog/catalog.hpp"
#include "store/search/deadline.hpp"
#include "store/sky/region.hpp"
#include "store/table/filter.hpp"

namespace starcat {

struct Query {
  Region region;
  Filter filter = {};
  std::optional<JulianYear> epoch = {};  // stars are moved to it before they are tested
  Deadline deadline = {};
};

struct Hit {
  Row row = 0;
  Position position;  // ICRS, at the query's epoch
  Angle separation;   // from the region's centre; 0 where it has none
};

// Order::separation, as a comparison.
inline constexpr auto nearer = [](const Hit& a, const Hit& b) {
  return a.separation != b.separation ? a.separation < b.separation : a.row < b.row;
};

inline constexpr std::size_t no_limit = std::numeric_limits<std::size_t>::max();

// The first `limit` stars in `order`, of those from `first_row` on. The cost follows the limit
// rather than the region, but for Order::magnitude in a band other than `mag`.
std::vector<Hit> search(const Catalog& catalog, const Query& query, Order order = Order::none,
                        std::size_t limit = no_limit, Row first_row = 0);

// Replaces `rows` with the stars' row numbers, ascending. This and `count` read only the stars that
// the index cannot decide.
void find_rows(const Catalog& catalog, const Query& query, std::vector<Row>& rows);
std::uint64_t count(const Catalog& catalog, const Query& query);

// About how many stars a region holds, from the index alone; it stops counting soon after `enough`.
std::uint64_t rough_count(const Catalog& catalog, const Region& region, std::uint64_t enough);

std::vector<Row> rows_of(std::span<const Hit> hits);

}  // namespace starcat
