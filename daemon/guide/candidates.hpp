// The stars in a probe's field, brightest first, read only as far as they are asked for.
#pragma once

#include <deque>

#include "daemon/guide/reach.hpp"
#include "daemon/guide/rules.hpp"

namespace starcat::guide {

// A probe looks no further than this many of the brightest stars about its field.
inline constexpr std::size_t max_examined_stars = 262'144;

struct Candidate {
  Hit hit;
  Point sky;  // x east, y north
  Merit merit;
  AngleSet usable;  // when it stays in the field; empty if dithers or drift always take it out
  std::optional<bool> isolated = {};  // judged when first needed
};

// Whether two probes cannot use these stars at once.
bool clash(const Candidate& a, const Candidate& b, double min_separation_arcsec);

class Candidates {
 public:
  enum class Scope { within_limits, any_magnitude };

  // Borrows the scene, the probe and its rules.
  Candidates(const Scene& scene, const protocol::Probe& probe, const Rules& rules,
             AngleRange angles, Scope scope = Scope::within_limits);

  const protocol::Probe& probe() const { return probe_; }
  const Rules& rules() const { return rules_; }
  const Reach& reach() const { return reach_; }
  // Where on the sky its stars are looked for.
  const Region& cover() const { return query_.region; }

  // Null past the last. A candidate lives as long as its list. Ties fall in row order.
  Candidate* at(std::size_t place) {
    while (place >= stars_.size() && !is_finished_) read_more();
    return place < stars_.size() ? &stars_[place] : nullptr;
  }
  // Whether the list ended at `max_examined_stars`.
  bool is_cut() const { return examined_ >= max_examined_stars; }

  bool is_isolated(Candidate& star) const;
  // Whether it passes every rule.
  bool is_fit(Candidate& star) const { return star.merit.flaws.none() && is_isolated(star); }

 private:
  void read_more();

  const Scene& scene_;
  const protocol::Probe& probe_;
  const Rules& rules_;
  Reach reach_;
  Query query_;
  std::deque<Candidate> stars_;
  std::size_t examined_ = 0;
  std::size_t next_batch_;
  bool is_finished_ = false;
};

}  // namespace starcat::guide
