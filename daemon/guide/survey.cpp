#include "daemon/guide/survey.hpp"

#include <algorithm>

#include "daemon/guide/assign.hpp"

namespace starcat::guide {
namespace {

// A range holds its ends, so without a gap a set would be found again at them.
constexpr double span_gap_deg = 1e-7;

double faintest_of(const Assignment& assignment) {
  double faintest = -HUGE_VAL;
  for (const Candidate* star : assignment.stars) {
    if (star != nullptr) faintest = std::max(faintest, star->merit.magnitude);
  }
  return faintest;
}

}  // namespace

// The best set over some angles is also the best at each angle at which it can be used. So those
// angles are settled, and the search goes on among the rest.
protocol::AngleSurvey survey_angles(const Scene& scene, std::span<const Rules> rules,
                                    std::vector<std::string>& notes) {
  protocol::AngleSurvey survey;
  AngleSet unsettled = scene.rotator.open();
  for (const AngleRange range : unsettled) survey.reachable.push_back({range.from, range.to});

  Assignment search;
  search.lists.reserve(rules.size());
  for (std::size_t probe = 0; probe < rules.size(); ++probe) {
    search.lists.emplace_back(scene, probe, rules[probe], unsettled,
                              Candidates::Scope::within_limits_unshaded);
  }
  bool is_whole = true;
  for (std::size_t sets = 0; !unsettled.empty(); ++sets) {
    reassign(scene, search, unsettled);
    is_whole = search.is_proven_best && sets < max_surveyed_sets;
    if (!is_whole || !search.is_enough()) break;
    for (const AngleRange range : search.angles) {
      survey.served.push_back({range.from, range.to, faintest_of(search)});
    }
    unsettled = without(unsettled, search.angles, span_gap_deg);
  }
  if (!is_whole || std::ranges::any_of(search.lists, &Candidates::is_cut)) {
    notes.emplace_back("there are too many stars to survey every angle; those left out may serve");
  }
  std::ranges::sort(survey.served, {}, &protocol::AngleSpan::from_deg);
  return survey;
}

}  // namespace starcat::guide
