// The stars in a probe's field, best first, read only as far as they are asked for.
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
  AngleSet usable;    // when it stays in the field; empty if dithers or drift always take it out
  double shadow = 0;  // of the arm, as a share of the science field
  std::optional<bool> isolated = {};  // judged when first needed
};

// Whether two probes cannot use these stars at once.
bool clash(const Candidate& a, const Candidate& b, double min_separation_arcsec);

// Stars rank by brightness class, then by shadow, then by magnitude, then by row. With no arm, and
// in a list of any magnitude, that is brightest first.
class Candidates {
 public:
  // Only the first ranks by shadow.
  enum class Scope { within_limits, within_limits_unshaded, any_magnitude };

  // Borrows the scene and the probe's rules. Shadows are those at the angle `shaded_at`, or else
  // the least that each star can have.
  Candidates(const Scene& scene, std::size_t probe, const Rules& rules, AngleSet open,
             Scope scope = Scope::within_limits, std::optional<double> shaded_at = {});

  const protocol::Probe& probe() const { return probe_; }
  const Rules& rules() const { return rules_; }
  const Reach& reach() const { return reach_; }
  // Where on the sky its stars are looked for.
  const Region& cover() const { return query_.region; }

  // Null past the last. A candidate lives as long as its list.
  Candidate* at(std::size_t place) {
    while (place >= stars_.size()) {
      if (!advance()) return nullptr;
    }
    return &stars_[place];
  }
  // Whether the list ended at `max_examined_stars`.
  bool is_cut() const { return examined_ >= max_examined_stars; }

  bool is_isolated(Candidate& star) const;
  // Whether it passes every rule.
  bool is_fit(Candidate& star) const { return star.merit.flaws.none() && is_isolated(star); }

 private:
  // One step towards another star. False if there is none to take.
  bool advance();
  void read_more();
  void rank(Candidate star);
  double shadow_of(const Candidate& star) const;
  void admit_shaded();

  const Scene& scene_;
  const protocol::Probe& probe_;
  const Rules& rules_;
  Reach reach_;
  Query query_;
  bool ranks_by_shadow_;
  std::optional<double> shaded_at_;
  std::deque<Candidate> stars_;
  std::vector<Candidate> unranked_;  // faintest first; a shadow is costly, and found when needed
  std::vector<Candidate> shaded_;    // held back until the last of their class has been read
  std::size_t examined_ = 0;
  std::size_t next_batch_;
  bool is_all_read_ = false;
};

}  // namespace starcat::guide
