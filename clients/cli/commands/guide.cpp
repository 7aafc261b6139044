#include <set>

#include "clients/chart/chart.hpp"
#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/input.hpp"
#include "clients/cli/options/query.hpp"
#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/guide_report.hpp"
#include "clients/cli/output/messages.hpp"
#include "clients/cli/output/output.hpp"
#include "clients/cli/output/tables.hpp"
#include "config/instrument_file.hpp"
#include "store/sky/notation.hpp"

namespace starcat::cli {
namespace {

using protocol::Guide;
using protocol::GuideStars;

protocol::Offset parse_offset(const std::string& text) {
  const auto [x, y] = split_pair(text, ',', "X,Y, as in 30arcsec,-10arcsec");
  return {parse_angle(x).arcsec(), parse_angle(y).arcsec()};
}

decltype(Guide::field) read_field(const Arguments& arguments) {
  arguments.forbid_together("--instrument", {"--radius", "--inner"});
  if (const auto radius = arguments.angle("--radius")) {
    return protocol::GuideCircle{*radius, arguments.angle("--inner").value_or(Angle())};
  }
  const auto name = arguments.text("--instrument");
  if (!name) fail(ErrorCode::bad_request, "guide needs --radius R or --instrument NAME|FILE");
  if (name->find('/') != std::string::npos || name->ends_with(".yaml") || name->ends_with(".yml")) {
    return load_instrument(*name);
  }
  return *name;
}

// All but the centre.
Guide read_request(const Arguments& arguments) {
  Guide request = {.view = read_view(arguments),
                   .field = read_field(arguments),
                   .filter = read_filter(arguments),
                   .isolation_radius = arguments.angle("--isolation"),
                   .isolation_delta_mag = arguments.number("--delta-mag"),
                   .extinction_mag = arguments.number("--extinction").value_or(0),
                   .any_quality = arguments.has("--any-quality"),
                   .exclude_ids = arguments.list("--exclude"),
                   .drift = arguments.parsed("--drift", parse_offset).value_or(protocol::Offset()),
                   .explain = arguments.has("--explain") || arguments.has("--chart"),
                   .columns = read_columns(arguments)};
  request.limit = arguments.count<std::uint32_t>("--limit").value_or(
      arguments.has("--targets") ? 1 : request.limit);
  for (const std::string& dither : arguments.values("--dither")) {
    request.dithers.push_back(parse_offset(dither));
  }
  if (arguments.text("--pa") == "free") {
    if (arguments.has("--flip")) fail(ErrorCode::bad_request, "--flip is for a fixed --pa");
    request.rotation = protocol::Rotation::free;
  } else {
    request.position_angle = arguments.angle("--pa").value_or(Angle());
    if (arguments.has("--flip")) request.rotation = protocol::Rotation::flip;
  }
  return request;
}

Exit guide_one_target(const Arguments& arguments) {
  Guide request = read_request(arguments);
  request.center = read_position(arguments, 1);
  Output output(arguments, request.view.catalog);
  std::optional<OutputFile> chart;
  if (const auto file = arguments.text("--chart")) chart.emplace(*file);

  const auto responder = open_responder(arguments);
  const auto answer = responder->ask<GuideStars>(request);
  Table rows = answer.stars.table;
  if (arguments.has("--explain")) append_by_name(rows, answer.rejected);
  output.write(rows);
  output.finish();
  tell_each(guide_remarks(answer));
  if (chart) {
    const auto backdrop = responder->ask<protocol::Stars>(backdrop_search(request, answer));
    chart->stream() << guide_chart(request, answer, backdrop.table);
    chart->commit();
  }
  return answer.problem.empty() ? Exit::answered : Exit::no_guide_star;
}

Exit plan_night(const Arguments& arguments) {
  arguments.forbid_together("--targets", {"--chart", "--explain"});
  Guide request = read_request(arguments);
  Output output(arguments, request.view.catalog);
  const auto responder = open_responder(arguments);
  const TargetList targets = load_targets(arguments, *arguments.text("--targets"));

  Table plan;
  std::set<std::string> notes;
  std::uint64_t unguided = 0;
  ProgressBar bar;
  for (std::size_t target = 0; target < targets.positions.size(); ++target) {
    bar.show("planning", target, targets.positions.size(), counted(target, "target"));
    request.center = targets.positions[target];
    const auto answer = responder->ask<GuideStars>(request);
    append(plan, plan_rows(targets.names[target], answer));
    notes.insert(answer.stars.notes.begin(), answer.stars.notes.end());
    unguided += answer.problem.empty() ? 0 : 1;
  }
  bar.wipe();
  if (targets.positions.empty()) {
    plan = first_rows(plan_rows("", responder->ask<GuideStars>(request)), 0);  // the header alone
  }
  output.write(plan);
  output.finish();
  tell_each({notes.begin(), notes.end()});
  if (unguided == 0) return Exit::answered;
  tell(fmt::format("no guide star for {} of {}; the problem column says why", unguided,
                   counted(targets.positions.size(), "target")));
  return Exit::no_guide_star;
}

Exit run_guide(const Arguments& arguments) {
  const bool has_targets = arguments.has("--targets");
  if (arguments.operands.size() != (has_targets ? 1 : 3)) {
    fail(ErrorCode::bad_request, "guide takes either NAME RA DEC, or NAME --targets FILE");
  }
  return has_targets ? plan_night(arguments) : guide_one_target(arguments);
}

}  // namespace

Command guide_command() {
  std::vector<OptionGroup> groups = query_groups(
      {{"--radius", "R", "look in a circle about the target"},
       {"--inner", "R", "but no closer to it than this"},
       {"--instrument", "NAME|FILE",
        "look in an instrument's patrol fields: one of the config's, or a .yaml file"},
       {"--pa", "A|free", "the instrument's position angle (0); free finds the best"},
       {"--flip", "", "also try the angle 180 degrees away"},
       {"--isolation", "R", "refuse a star that has a neighbour this close"},
       {"--delta-mag", "MAG", "unless the neighbour is over this much fainter (3)"},
       {"--extinction", "MAG", "cloud: both magnitude limits move this much brighter"},
       {"--any-quality", "", "ignore the catalogue's quality rules"},
       {"--exclude", "ID,ID", "never choose these stars; repeatable"},
       {"--dither", "X,Y",
        "an offset, along the instrument's axes, at which the star must still "
        "be in reach, as in 30arcsec,0; repeatable"},
       {"--drift", "EAST,NORTH", "how far a moving target goes during the exposure"},
       {"--limit", "N", "stars for each probe (3; with --targets, 1)"},
       {"--explain", "", "add the rejected stars, each with its reason"},
       {"--targets", "FILE", "plan a night: a row for each target in the file and each probe"},
       chart_option()});
  groups.insert(groups.end() - 1, input_options());
  return {
      .name = "guide",
      .operands = {"NAME", "[RA]", "[DEC]"},
      .summary = "Choose guide stars",
      .details =
          "Gives the brightest suitable stars of each probe, where they are tonight "
          "unless --epoch says otherwise. --mag, --band and --isolation replace an "
          "instrument's own. If there is no star, it says why and what would find one, "
          "and the exit status is 3.",
      .groups = groups,
      .examples = {{"Isolated stars near M42",
                    "guide tycho2 83.82 -5.39 --radius 20arcmin --mag 4:9 --isolation 20arcsec"},
                   {"The best rotator angle for an off-axis guider on M31",
                    "guide tycho2 10.6847 41.2687 --instrument oag --pa free --chart m31.svg"},
                   {"Plan a night",
                    "guide tycho2 --targets targets.csv --instrument oag --pa free -o plan.csv"}},
      .run = run_guide};
}

}  // namespace starcat::cli
