#include "daemon/guide/select.hpp"

#include <fmt/format.h>

#include "daemon/guide/notes.hpp"
#include "daemon/guide/rejections.hpp"
#include "daemon/guide/survey.hpp"
#include "daemon/guide/turn.hpp"

namespace starcat::guide {
namespace {

// The probe's best star, from `place` on, that can join those already allotted.
const Candidate* next_backup(const Scene& scene, const Allotment& allotment, std::size_t probe,
                             Candidates& list, std::size_t& place) {
  while (Candidate* star = list.at(place++)) {
    spend(30 * allotment.by_probe.size());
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

ProbeSelection present(const Scene& scene, const Allotment& allotment, std::size_t probe,
                       const Candidates& list) {
  const Bands& bands = list.rules().bands();
  const auto is_estimate = [&](ColumnId band) { return scene.catalog.is_estimate(band); };
  ProbeSelection selection{
      .report = {.name = list.probe().name,
                 .required = list.probe().required,
                 .band = bands.name(),
                 .band_is_estimate = std::ranges::any_of(bands.columns(), is_estimate)},
      .bands = {bands.columns().begin(), bands.columns().end()},
      .has_band_list = bands.is_list()};
  const Point up = heading(allotment.angle);
  selection.stars.reserve(allotment.by_probe[probe].size());
  for (const Candidate* star : allotment.by_probe[probe]) {
    selection.stars.push_back({star->hit, seen(star->sky, up),
                               nearest_range(star->usable, allotment.angle), star->merit,
                               star->shadow});
  }
  if (!scene.request.explain && !scene.request.outlines) return selection;
  const ProbeGeometry& geometry = scene.probes[probe];
  if (geometry.chip) selection.report.chip = geometry.chip->outline();
  if (geometry.arm && !selection.stars.empty()) {
    selection.report.arm =
        geometry.arm->outline(selection.stars.front().focal - scene.pointings.front());
  }
  return selection;
}

// Whether the probe's having no star is why the answer falls short.
bool is_to_blame(const Scene& scene, const Assignment& assignment, std::size_t probe) {
  if (assignment.is_enough() || assignment.stars[probe] != nullptr) return false;
  const protocol::Probe& about = scene.instrument.probes[probe];
  const auto needs_it = [&](const protocol::ProbeGroup& group) {
    return std::ranges::count(group.probes, about.name) > 0 &&
           shortfall(scene, group, assignment.stars) > 0;
  };
  return about.required || assignment.score.required_without_star == 0 ||
         std::ranges::any_of(scene.instrument.groups, needs_it);
}

void add_problem(Selection& selection, const std::string& problem) {
  selection.problem += (selection.problem.empty() ? "" : ". Also ") + problem;
}

}  // namespace

Selection select(const Scene& scene) {
  std::vector<Rules> rules;
  rules.reserve(scene.instrument.probes.size());
  for (const protocol::Probe& probe : scene.instrument.probes) rules.emplace_back(scene, probe);

  Assignment assignment = assign_as_asked(scene, rules);
  const Allotment allotment = allot(scene, assignment);
  const std::string turn =
      assignment.is_enough() ? "" : remedy_by_turning(scene, rules, allotment.angle);

  Selection selection{.position_angle_deg = wrapped(allotment.angle),
                      .rotator = scene.rotator.readings(allotment.angle, scene.request.near)};
  for (const protocol::ProbeGroup& group : scene.instrument.groups) {
    if (const int lacking = shortfall(scene, group, assignment.stars); lacking > 0) {
      add_problem(selection,
                  fmt::format("{} of the probes {} must have a star, and {} can", group.any,
                              fmt::join(group.probes, ", "), group.any - lacking));
    }
  }
  for (std::size_t probe = 0; probe < rules.size(); ++probe) {
    Candidates& list = assignment.lists[probe];
    ProbeSelection result = present(scene, allotment, probe, list);
    const bool is_blamed = is_to_blame(scene, assignment, probe);
    explain_rejections(scene, allotment, probe, list, is_blamed ? turn : "", result);
    if (is_blamed) add_problem(selection, result.report.problem);
    selection.probes.push_back(std::move(result));
  }
  selection.notes = notes_on(scene, assignment, selection);
  if (scene.request.survey_angles) selection.survey = survey_angles(scene, rules, selection.notes);
  return selection;
}

}  // namespace starcat::guide
