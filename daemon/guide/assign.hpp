// One star for each probe, and the angles at which all can be used together.
#pragma once

#include <array>

#include "daemon/guide/candidates.hpp"

namespace starcat::guide {

// The lower the better: stars for the required probes, then for the optional ones, then the
// faintest star as bright as it can be, then the next faintest.
struct Score {
  int required_without_star = 0;
  int optional_without_star = 0;
  std::array<double, protocol::max_probes> faintest_first = {};
  friend auto operator<=>(const Score&, const Score&) = default;
};

// What the probes have to choose from, over one range of angles, and their best choice.
struct Assignment {
  std::vector<Candidates> lists;        // by probe
  std::vector<const Candidate*> stars;  // by probe; null for one that has none
  AngleSet angles;                      // never empty
  Score score;
  // False if probes compete so hard that the search gave up. The stars are still a valid set.
  bool is_proven_best = true;
};

// `rules` are by probe. Between equal scores, earlier probes get the brighter stars.
Assignment assign(const Scene& scene, std::span<const Rules> rules, AngleRange angles);

}  // namespace starcat::guide
