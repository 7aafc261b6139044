// Why the other stars in a probe's field were not chosen, and what would help when none was.
#pragma once

#include "daemon/guide/assign.hpp"
#include "daemon/guide/select.hpp"

namespace starcat::guide {

// The stars given to each probe, by rank, and the angle at which they are used.
struct Allotment {
  std::vector<std::vector<const Candidate*>> by_probe;
  double angle = 0;

  bool is_empty() const;
  bool holds(std::size_t probe, const Candidate& star) const;
  // Another probe with a star that clashes with this one.
  std::optional<std::size_t> rival(const Scene& scene, std::size_t probe,
                                   const Candidate& star) const;
};

// Fills in the counts, the rejected stars and the problem of one probe. `list` is the one that its
// stars came from. `turn` is a remedy by rotation, or empty.
void explain_rejections(const Scene& scene, const Allotment& allotment, std::size_t probe,
                        Candidates& list, const std::string& turn, ProbeSelection& selection);

// The nearest angles at which the instrument would have its stars, in words. Empty if there are
// none, or if the angle was free already.
std::string remedy_by_turning(const Scene& scene, std::span<const Rules> rules, double angle);

}  // namespace starcat::guide
