#include "daemon/guide/select.hpp"

#include <numeric>

#include "daemon/guide/rejections.hpp"
#include "daemon/guide/rotator.hpp"

namespace starcat::guide {
namespace {

// The probe's brightest star, from `place` on, that can join those already allotted.
const Candidate* next_backup(const Scene& scene, const Allotment& allotment, std::size_t probe,
                             Candidates& list, std::size_t& place) {
  while (Candidate* star = list.at(place++)) {
    if (place % 256 == 0) scene.deadline.check();
    if (contains(star->usable, allotment.angle) && !allotment.holds(probe, *star) &&
        !allotment.rival(scene, probe, *star) && list.is_fit(*star)) {
      return star;
    }
  }
  return nullptr;
}

// Backups go round the probes one rank at a time, so that probes which share stars share fairly.
Allotment allot(const Scene& scene, Assignment& assignment) {
  const std::size_t probes = assignment.lists.size();
  Allotment allotment{std::vector<std::vector<const Candidate*>>(probes),
                      choose_angle(scene, assignment)};
  for (std::size_t probe = 0; probe < probes; ++probe) {
    if (assignment.stars[probe] != nullptr) allotment.by_probe[probe] = {assignment.stars[probe]};
  }
  std::array<std::size_t, protocol::max_probes> places = {};
  for (std::size_t rank = 1; rank < scene.request.limit; ++rank) {
    for (std::size_t probe = 0; probe < probes; ++probe) {
      if (allotment.by_probe[probe].size() < rank) continue;
      const Candidate* star =
          next_backup(scene, allotment, probe, assignment.lists[probe], places[probe]);
      if (star != nullptr) allotment.by_probe[probe].push_back(star);
    }
  }
  return allotment;
}

ProbeSelection present(const Scene& scene, const Candidates& list,
                       std::span<const Candidate* const> allotted, double angle) {
  ProbeSelection selection;
  selection.report = {.name = list.probe().name,
                      .required = list.probe().required,
                      .band = scene.catalog.info(list.rules().band()).name,
                      .band_is_estimate = scene.catalog.is_estimate(list.rules().band())};
  const Point up = heading(angle);
  selection.stars.reserve(allotted.size());
  for (const Candidate* star : allotted) {
    selection.stars.push_back({star->hit, seen(star->sky, up), nearest_range(star->usable, angle)});
  }
  return selection;
}

std::vector<std::string> notes_on(const Scene& scene, const Assignment& assignment,
                                  const Selection& selection) {
  std::vector<std::string> notes;
  const auto note = [&](std::string text) {
    if (std::ranges::find(notes, text) == notes.end()) notes.push_back(std::move(text));
  };
  for (std::size_t probe = 0; probe < selection.probes.size(); ++probe) {
    const ProbeSelection& result = selection.probes[probe];
    const protocol::ProbeReport& report = result.report;
    if (report.band_is_estimate) {
      note(fmt::format("{} is estimated from the star's colour, not measured", report.band));
    }
    const bool tried_all = scene.request.explain || result.stars.empty();
    if (assignment.lists[probe].is_cut() || (tried_all && !report.counted_all)) {
      note(fmt::format("only the brightest {} stars about the field of probe {} were examined",
                       max_examined_stars, report.name));
    }
    if (scene.request.explain &&
        std::reduce(result.counts.begin(), result.counts.end()) > result.rejected.size()) {
      note(fmt::format("only the brightest {} rejected stars of probe {} are listed",
                       max_explained_stars, report.name));
    }
  }
  if (!assignment.is_proven_best) {
    note("the probes compete for too many stars to try every set; a better one may exist");
  }
  for (const std::string& id : scene.request.exclude_ids) {
    if (scene.catalog.find_id(id).empty()) note(fmt::format("no star has the excluded id {}", id));
  }
  return notes;
}

}  // namespace

Selection select(const Scene& scene) {
  std::vector<Rules> rules;
  rules.reserve(scene.instrument.probes.size());
  for (const protocol::Probe& probe : scene.instrument.probes) rules.emplace_back(scene, probe);

  Assignment assignment = assign_as_asked(scene, rules);
  const Allotment allotment = allot(scene, assignment);

  const bool lacks_required = assignment.score.required_without_star > 0;
  const bool has_failed = lacks_required || allotment.is_empty();
  const std::string turn = has_failed ? remedy_by_turning(scene, rules, allotment.angle) : "";

  Selection selection{.position_angle_deg = wrapped(allotment.angle)};
  for (std::size_t probe = 0; probe < rules.size(); ++probe) {
    Candidates& list = assignment.lists[probe];
    ProbeSelection result = present(scene, list, allotment.by_probe[probe], allotment.angle);
    const bool is_to_blame =
        has_failed && result.stars.empty() && (list.probe().required || !lacks_required);
    explain_rejections(scene, allotment, probe, list, is_to_blame ? turn : "", result);
    if (is_to_blame) {
      selection.problem += (selection.problem.empty() ? "" : ". Also ") + result.report.problem;
    }
    selection.probes.push_back(std::move(result));
  }
  selection.notes = notes_on(scene, assignment, selection);
  return selection;
}

}  // namespace starcat::guide
