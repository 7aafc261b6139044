#include "daemon/service/answer_guide.hpp"

#include <algorithm>
#include <iterator>

#include "daemon/service/guide_tables.hpp"

namespace starcat {
namespace {

void add_rejections(const guide::ProbeSelection& probe, std::vector<protocol::Rejections>& all) {
  for (std::size_t i = 0; i < guide::reason_count; ++i) {
    if (probe.counts[i] == 0) continue;
    const std::string_view reason = guide::reason_name(static_cast<guide::Reason>(i));
    all.push_back({probe.report.name, std::string(reason), probe.counts[i]});
  }
}

}  // namespace

protocol::GuideStars answer_guide(const Catalog& catalog, const protocol::Guide& request,
                                  const Observatory& observatory) {
  guide::Scene scene = guide::make_scene(catalog, request, observatory);
  const ResultColumns plan = plan_guide_columns(scene);
  guide::Selection selection = guide::select(scene);

  protocol::GuideStars answer{
      .stars = make_stars(catalog, scene.epoch, chosen_table(scene, plan, selection)),
      .center = scene.center,
      .position_angle = Angle::degrees(selection.position_angle_deg),
      .problem = std::move(selection.problem),
      .rotator = selection.rotator,
      .survey = std::move(selection.survey)};
  if (scene.exposure.has_site()) {
    answer.unix_time_s = scene.exposure.unix_time_s();
    Aspect& aspect = answer.aspect.emplace(scene.exposure.start());
    aspect.parallactic_deg = std::remainder(aspect.parallactic_deg, 360);
    answer.moon = scene.moon.disc();
  }
  std::ranges::move(selection.notes, std::back_inserter(answer.stars.notes));
  for (const guide::ProbeSelection& probe : selection.probes) {
    answer.probes.push_back(probe.report);
    add_rejections(probe, answer.rejections);
  }
  if (request.explain) answer.rejected = rejected_table(plan, selection);
  if (request.explain || request.outlines) answer.instrument = std::move(scene.instrument);
  return answer;
}

}  // namespace starcat
