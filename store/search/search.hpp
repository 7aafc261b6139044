// Searches of one catalogue. Each gives exactly the answer of float64 brute force: the index only
// saves time. All may run at once on one catalogue, and throw bad_request, damaged, or whatever
// their thread's Budget does.
#pragma once

#include <limits>

#include "store/catalog/catalog.hpp"
#include "store/search/found.hpp"
#include "store/sky/region.hpp"
#include "store/table/filter.hpp"
#include "store/work/budget.hpp"

namespace starcat {

struct Query {
  Region region;
  Filter filter = {};
  std::optional<JulianYear> epoch = {};  // stars are moved to it before they are tested
};

inline constexpr std::size_t no_limit = std::numeric_limits<std::size_t>::max();

// The first `limit` stars in `order`. The cost follows the limit rather than the region, but for
// Order::magnitude in a band other than `mag`.
std::vector<Hit> search(const Catalog& catalog, const Query& query, Order order = Order::none,
                        std::size_t limit = no_limit);

// Where a search takes up, and whether it may stop short when its Budget's page is due.
struct Leg {
  std::optional<Row> after = {};  // any star: those up to it, in the search's order, are left out
  bool may_pause = false;
};

struct Page {
  Found found;
  // If it stopped short: the star to go on after, which is never row 0 if none was found.
  std::optional<Row> paused_after = {};
};

// The two orders that need nothing kept between pages. Order::magnitude has `Ranking`.
Page in_row_order(const Catalog& catalog, const Query& query, std::size_t limit, Leg leg = {});
Page nearest_first(const Catalog& catalog, const Query& query, std::size_t limit, Leg leg = {});

// Replaces `rows` with the stars' row numbers, ascending. This and `count` read only the stars that
// the index cannot decide.
void find_rows(const Catalog& catalog, const Query& query, std::vector<Row>& rows);

struct Count {
  std::uint64_t stars = 0;
  std::optional<Row> paused_after = {};  // in row order
};
Count count(const Catalog& catalog, const Query& query, Leg leg = {});

// About how many stars a region holds, from the index alone; it stops counting soon after `enough`.
std::uint64_t rough_count(const Catalog& catalog, const Region& region, std::uint64_t enough);

// Gives a position and a separation to each of the last rows that has none yet.
void locate(const Catalog& catalog, const Query& query, Found& found);
// Those stars, in that order.
Found located(const Catalog& catalog, const Query& query, std::vector<Row> rows);

}  // namespace starcat
