// Finds the stars near each of many targets.
#pragma once

#include "store/search/search.hpp"

namespace starcat {

struct MatchQuery {
  std::span<const double> ra_deg, dec_deg;  // ICRS; see checked_position
  Angle radius = {};
  std::span<const double> radii_deg = {};  // one a target, in place of `radius`
  bool find_all = false;                   // else the nearest alone
  Filter filter = {};
  std::optional<JulianYear> epoch = {};
  bool may_pause = false;  // when the budget's page is due
};

// By target, then nearest first, then by row.
struct Matches {
  std::vector<std::uint32_t> targets;
  std::vector<Hit> hits;
  std::size_t done = 0;  // the leading targets that it covers: all, or if it paused at least one
};

// Runs on the caller's thread. Gives up, with nothing, once `find_all` has found over `most`.
// Throws bad_request for a bad position or radius, and otherwise as `search` does.
std::optional<Matches> crossmatch(const Catalog& catalog, const MatchQuery& query,
                                  std::size_t most = no_limit);

}  // namespace starcat
