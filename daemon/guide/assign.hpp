// One star for each probe, and the angles at which all can be used together.
#pragma once

#include <array>

#include "daemon/guide/candidates.hpp"

namespace starcat::guide {

// The lower the better: stars for the required probes, then for the optional ones, then the worst
// class as good as it can be and then the next worst; the same for shadows; and for magnitudes.
struct Score {
  int required_without_star = 0;  // and those that groups are short of
  int optional_without_star = 0;
  std::array<int, protocol::max_probes> worst_class_first = {};
  std::array<double, protocol::max_probes> deepest_shadow_first = {};
  std::array<double, protocol::max_probes> faintest_first = {};
  friend auto operator<=>(const Score&, const Score&) = default;
};

// What the probes have to choose from, over a set of angles, and their best choice.
struct Assignment {
  std::vector<Candidates> lists;        // by probe
  std::vector<const Candidate*> stars;  // by probe; null for one that has none
  AngleSet angles;                      // never empty
  Score score;
  // False if probes compete so hard that the search gave up. The stars are still a valid set.
  bool is_proven_best = true;

  // Whether there is a star for every required probe, and at least one.
  bool is_enough() const;
};

// `rules` are by probe. Between equal scores, earlier probes get the better stars. With `only`,
// one of the open angles, the choice is made for that angle alone.
Assignment assign(const Scene& scene, std::span<const Rules> rules, const AngleSet& open,
                  std::optional<double> only = {});
// Chooses again from the same lists, within some of their angles.
void reassign(const Scene& scene, Assignment& assignment, const AngleSet& angles);

// How many more of a group's probes need a star. `stars` are by probe.
int shortfall(const Scene& scene, const protocol::ProbeGroup& group,
              std::span<const Candidate* const> stars);

}  // namespace starcat::guide
