#include "daemon/guide/assign.hpp"

#include <functional>

namespace starcat::guide {
namespace {

// The problem holds independent set, so some instruments have no quick answer. This is about a
// tenth of a second.
constexpr std::uint64_t max_steps = 5'000'000;

// Branch and bound. Each open probe points at its best star that suits the stars already
// placed. No completion can score better than those do together, and that is the bound.
class Solver {
 public:
  Solver(const Scene& scene, Assignment& best) : scene_(scene), best_(best), lists_(best.lists) {}

  void solve(const AngleSet& angles) { descend({}, angles); }

 private:
  using Places = std::array<std::uint32_t, protocol::max_probes>;
  struct State {
    Places places = {};  // in each probe's list
    std::array<const Candidate*, protocol::max_probes> stars = {};
    std::bitset<protocol::max_probes> placed;
  };

  void descend(State state, const AngleSet& angles) {
    for (std::size_t probe = 0; probe < lists_.size(); ++probe) {
      if (!state.placed[probe]) advance(state, probe, angles);
    }
    while (true) {
      const Score bound = score(state);
      if (has_best() && (!beats_best(bound, state.places) || is_out_of_steps())) return;
      const std::optional<std::size_t> probe = faintest_open(state);
      if (!probe) return keep(state, bound, angles);

      State deeper = state;
      deeper.placed.set(*probe);
      descend(deeper, intersection(angles, state.stars[*probe]->usable));
      // The stars that the others point at may have been as good as the bound.
      if (!beats_best(bound, state.places)) return;
      ++state.places[*probe];
      advance(state, *probe, angles);
    }
  }

  // To the first star that suits, from the probe's present place on.
  void advance(State& state, std::size_t probe, const AngleSet& angles) {
    Candidates& list = lists_[probe];
    for (;; ++state.places[probe]) {
      ++steps_;
      spend(80);
      Candidate* star = list.at(state.places[probe]);
      state.stars[probe] = star;
      if (star == nullptr) return;
      if (overlap(star->usable, angles) && !clashes(*star, state) && list.is_fit(*star)) return;
    }
  }

  bool clashes(const Candidate& star, const State& state) const {
    const double separation = scene_.instrument.min_separation_arcsec;
    for (std::size_t probe = 0; probe < lists_.size(); ++probe) {
      if (state.placed[probe] && clash(star, *state.stars[probe], separation)) return true;
    }
    return false;
  }

  // It has the most say in the score, and most likely the fewest stars to try.
  std::optional<std::size_t> faintest_open(const State& state) const {
    std::optional<std::size_t> faintest;
    for (std::size_t probe = 0; probe < lists_.size(); ++probe) {
      const Candidate* star = state.stars[probe];
      if (state.placed[probe] || star == nullptr) continue;
      if (!faintest || star->merit.magnitude > state.stars[*faintest]->merit.magnitude) {
        faintest = probe;
      }
    }
    return faintest;
  }

  Score score(const State& state) const {
    Score score;
    std::size_t count = 0;
    for (std::size_t probe = 0; probe < lists_.size(); ++probe) {
      if (const Candidate* star = state.stars[probe]) {
        score.worst_class_first[count] = star->merit.brightness_class;
        score.deepest_shadow_first[count] = star->shadow;
        score.faintest_first[count++] = star->merit.magnitude;
      } else if (lists_[probe].probe().required) {
        ++score.required_without_star;
      } else {
        ++score.optional_without_star;
      }
    }
    for (const protocol::ProbeGroup& group : scene_.instrument.groups) {
      score.required_without_star += shortfall(scene_, group, state.stars);
    }
    const auto sort = [count](auto& values) {
      std::ranges::sort(std::span(values).first(count), std::greater());
    };
    sort(score.worst_class_first);
    sort(score.deepest_shadow_first);
    sort(score.faintest_first);
    return score;
  }

  bool has_best() const { return !best_.stars.empty(); }
  bool beats_best(const Score& score, const Places& places) const {
    return std::tie(score, places) < std::tie(best_.score, best_places_);
  }
  bool is_out_of_steps() {
    if (steps_ > max_steps) best_.is_proven_best = false;
    return !best_.is_proven_best;
  }

  void keep(const State& state, const Score& score, const AngleSet& angles) {
    best_.stars.assign(state.stars.begin(), state.stars.begin() + std::ssize(lists_));
    best_.angles = angles;
    best_.score = score;
    best_places_ = state.places;
  }

  const Scene& scene_;
  Assignment& best_;
  std::vector<Candidates>& lists_;
  Places best_places_ = {};
  std::uint64_t steps_ = 0;
};

}  // namespace

bool Assignment::is_enough() const {
  return score.required_without_star == 0 &&
         std::ranges::any_of(stars, [](const Candidate* star) { return star != nullptr; });
}

Assignment assign(const Scene& scene, std::span<const Rules> rules, const AngleSet& open,
                  std::optional<double> only) {
  Assignment assignment;
  assignment.lists.reserve(rules.size());
  for (std::size_t probe = 0; probe < rules.size(); ++probe) {
    assignment.lists.emplace_back(scene, probe, rules[probe], open,
                                  Candidates::Scope::within_limits, only);
  }
  only ? reassign(scene, assignment, {{*only, *only}}) : reassign(scene, assignment, open);
  return assignment;
}

void reassign(const Scene& scene, Assignment& assignment, const AngleSet& angles) {
  assignment.stars.clear();
  assignment.is_proven_best = true;
  Solver(scene, assignment).solve(angles);
}

int shortfall(const Scene& scene, const protocol::ProbeGroup& group,
              std::span<const Candidate* const> stars) {
  const std::vector<protocol::Probe>& probes = scene.instrument.probes;
  int lacking = static_cast<int>(group.any);
  for (std::size_t probe = 0; probe < probes.size() && lacking > 0; ++probe) {
    if (stars[probe] != nullptr && std::ranges::count(group.probes, probes[probe].name) > 0) {
      --lacking;
    }
  }
  return lacking;
}

}  // namespace starcat::guide
