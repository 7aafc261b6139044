// Finds the stars near each of many targets.
#pragma once

#include "store/search/search.hpp"

namespace starcat {

inline constexpr Hit no_match{no_row, {NAN, NAN}, Angle::degrees(NAN)};

struct MatchQuery {
  std::span<const double> ra_deg, dec_deg;  // ICRS; see checked_position
  Angle radius = {};
  std::span<const double> radii_deg = {};  // one a target, in place of `radius`
  bool find_all = false;                   // else the nearest alone
  Filter filter = {};
  std::optional<JulianYear> epoch = {};
  bool keep_unmatched = false;  // as `no_match`
  bool may_pause = false;       // when the budget's page is due
  // Is given the rows of Matches::found so far, while the latest are still in the CPU's cache.
  std::function<void(std::span<const Row>)> after_batch = {};
};

// The order is by target, then nearest first, then by row.
struct Matches {
  Found found;
  std::vector<std::uint32_t> targets;  // one for each of `found.rows`
  std::size_t done = 0;  // the leading targets that it covers: all, or if it paused at least one
};

// Runs on the caller's thread. Gives up, with nothing, once `find_all` has found over `most`.
// Throws bad_request for a bad position or radius, and otherwise as `search` does.
std::optional<Matches> crossmatch(const Catalog& catalog, const MatchQuery& query,
                                  std::size_t most = no_limit);

}  // namespace starcat
