#include "clients/chart/chart.hpp"
#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/guiding.hpp"
#include "clients/cli/options/input.hpp"
#include "clients/cli/options/position.hpp"
#include "clients/cli/options/query.hpp"
#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/messages.hpp"
#include "clients/cli/output/output.hpp"
#include "clients/cli/shared/guide_report.hpp"
#include "clients/cli/shared/schedule.hpp"
#include "clients/cli/shared/tables.hpp"
#include "protocol/paging.hpp"

namespace starcat::cli {
namespace {

using protocol::Guide;
using protocol::GuideStars;

Exit guide_one_target(const Arguments& arguments) {
  for (const char* option : {"--pa-col", "--time-col", "--duration-col"}) {
    arguments.require_with(option, "--targets");
  }
  Guide request = read_guide_with_file(arguments);
  Output output(arguments, request.view.catalog);
  std::optional<OutputFile> chart;
  if (const auto file = arguments.text("--chart")) chart.emplace(*file);

  const auto responder = open_responder(arguments);
  protocol::View tonight = request.view;
  if (!tonight.epoch) tonight.epoch = current_epoch();
  request.center = read_position(arguments.position, tonight, *responder);
  const auto answer = responder->ask<GuideStars>(request);
  Table rows = answer.stars.table;
  if (arguments.has("--explain")) append_by_name(rows, answer.rejected);
  output.set_epoch(answer.stars.epoch);
  output.write(rows);
  output.finish();
  tell_each(guide_remarks(answer));
  if (chart) {
    const auto backdrop = ask_all(*responder, backdrop_search(request, answer));
    chart->stream() << guide_chart(request, answer, backdrop.table);
    chart->commit();
  }
  return answer.problem.empty() ? Exit::answered : Exit::no_guide_star;
}

Exit plan_night(const Arguments& arguments) {
  arguments.forbid_together("--targets", {"--chart", "--explain"});
  Guide common = read_guide_with_file(arguments);
  if (!common.view.epoch) common.view.epoch = current_epoch();  // one for the whole list
  Output output(arguments, common.view.catalog);
  const auto responder = open_responder(arguments);
  const TargetList targets =
      load_targets(arguments, arguments.values("--targets").back(), *responder);
  const Schedule schedule(arguments, targets);
  tell_each(schedule.notes());

  const std::size_t count = targets.tracks.size();
  ProgressBar bar;
  const NightPlan plan = plan_targets(*responder, schedule, common, [&](std::size_t done) {
    bar.show("planning", done, count, counted(done, "target"));
  });
  bar.wipe();
  output.set_epoch(plan.epoch());
  output.write(count == 0 ? first_rows(plan.table(), 0) : plan.table());
  output.finish();
  if (count == 0) return Exit::answered;
  tell_each(plan.remarks());
  return plan.unguided() == 0 ? Exit::answered : Exit::no_guide_star;
}

Exit run_guide(const Arguments& arguments) {
  const bool has_targets = arguments.has("--targets");
  if (has_targets != arguments.position.empty()) {
    fail(ErrorCode::bad_request, "guide takes either NAME POSITION, or NAME --targets FILE");
  }
  return has_targets ? plan_night(arguments) : guide_one_target(arguments);
}

}  // namespace

Command guide_command() {
  std::vector<OptionGroup> groups = query_groups(guide_options());
  groups.insert(groups.begin() + 1, site_options());
  groups.insert(groups.end() - 1, {schedule_options(), input_options()});
  return {
      .name = "guide",
      .operands = {"NAME", "[POSITION]"},
      .summary = "Choose guide stars",
      .details =
          std::string(position_help) +
          " Gives the brightest suitable stars of each probe, where they are tonight "
          "unless --time or --epoch says otherwise. --mag, --band and --isolation replace an "
          "instrument's own, and --band A,B,C takes the first of these that a star has. If there "
          "is no star, it says why and what would find one, "
          "and the exit status is 3.",
      .groups = groups,
      .examples = {{"Isolated stars near M42",
                    "guide tycho2 83.82 -5.39 --radius 20arcmin --mag 4:9 --isolation 20arcsec"},
                   {"The best rotator angle for an off-axis guider on M31",
                    "guide tycho2 10.6847 41.2687 --instrument oag --pa free --chart m31.svg"},
                   {"A slit held upright, on average over 20 minutes",
                    "guide tycho2 83.82 -5.39 --instrument oag --pa parallactic --site "
                    "19.826,-155.475,4145 --time 2027-01-15T06:00 --duration 20min"},
                   {"Plan a night",
                    "guide tycho2 --targets targets.csv --instrument oag --pa free -o plan.csv"}},
      .run = run_guide};
}

}  // namespace starcat::cli
