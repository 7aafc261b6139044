#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/input.hpp"
#include "clients/cli/options/match_epochs.hpp"
#include "clients/cli/options/query.hpp"
#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/search_output.hpp"
#include "protocol/paging.hpp"
#include "store/sky/notation.hpp"

namespace starcat::cli {
namespace {

// The column's own unit, or that which ends its name. With neither, numbers are degrees.
std::string angle_unit(const ColumnInfo& column) {
  if (!column.unit.empty()) return column.unit;
  for (const std::string unit : {"arcsec", "arcmin", "mas"}) {
    if (column.name.ends_with('_' + unit)) return unit;
  }
  return "";
}

std::vector<double> radii_in(const Column& column, const TargetList& targets,
                             std::optional<Angle> fallback) {
  const std::string unit = column.type() == ColumnType::text ? "" : angle_unit(column.info);
  std::vector<double> radii_deg;
  for (std::size_t row = 0; row < column.size(); ++row) {
    try {
      if (column.is_null(row) && !fallback) {
        fail(ErrorCode::bad_input, "it is empty; --radius gives one for such rows");
      }
      radii_deg.push_back(
          (column.is_null(row) ? *fallback : parse_angle(column.to_string(row) + unit)).degrees());
    } catch (const Error& error) {
      fail(ErrorCode::bad_input, "the radius of target {}: {}", targets.names[row], error.what());
    }
  }
  return radii_deg;
}

// Each match after its target's columns. A target's column whose name is taken, as in the result of
// an earlier match, gains a prefix.
Table beside_targets(const Table& targets, std::size_t first, Table matches) {
  std::vector<std::uint32_t> rows;
  for (const std::int64_t target : matches.columns.front().integers())
    rows.push_back(first + target);
  Table joined = take(targets, rows);
  matches.columns.erase(matches.columns.begin());
  for (Column& column : joined.columns) {
    std::string& name = column.info.name;
    if (matches.find(name) == nullptr) continue;
    while (targets.find(name) != nullptr) name.insert(0, "target_");
  }
  for (Column& column : matches.columns) joined.columns.push_back(std::move(column));
  return joined;
}

Exit run_xmatch(const Arguments& arguments) {
  const std::optional<Angle> radius = arguments.angle("--radius");
  if (!radius && !arguments.has("--radius-col")) {
    fail(ErrorCode::bad_request, "xmatch needs a radius, such as --radius 2arcsec");
  }
  const protocol::Crossmatch request = {
      .view = read_view(arguments),
      .radius = radius.value_or(Angle()),
      .find_all = arguments.choice("--find", {"best", "all"}) == "all",
      .keep_unmatched = arguments.has("--keep-unmatched"),
      .filter = read_filter(arguments),
      .columns = read_columns(arguments)};
  SearchOutput output(arguments, request.view);
  const auto responder = open_responder(arguments);

  const TargetList targets = load_targets(arguments, arguments.operands[1], *responder);
  std::vector<double> radii_deg;
  if (const auto column = arguments.text("--radius-col")) {
    radii_deg = radii_in(targets.table.at(*column), targets, radius);
  }
  const std::vector<MatchRun> runs = plan_match(*responder, request.view, targets.tracks);
  for (const MatchRun& run : runs) {
    protocol::Crossmatch part = request;
    part.view = run.view;
    const FrameConverter frame(run.view.frame, run.view.epoch);
    for (std::size_t target = run.first; target < run.first + run.count; ++target) {
      const Track& track = targets.tracks[target];
      const Position position = frame.from_icrs(run.epoch ? track.at(*run.epoch) : track.position);
      part.lon_deg.push_back(position.lon_deg);
      part.lat_deg.push_back(position.lat_deg);
      if (!radii_deg.empty()) part.radii_deg.push_back(radii_deg[target]);
    }
    for_each_page(*responder, part, [&](protocol::Stars& page) {
      page.table = beside_targets(targets.table, run.first, std::move(page.table));
      if (runs.size() > 1) page.epoch.reset();
      output.write(page);
    });
  }
  output.finish();
  return Exit::answered;
}

}  // namespace

Command xmatch_command() {
  std::vector<OptionGroup> groups = query_groups(
      {{"--radius", "R", "how far from a target its match may be"},
       {"--radius-col", "C",
        "a column with each target's own radius: degrees, unless the column or the value has a "
        "unit, or the name ends in _arcsec, _arcmin or _mas"},
       {"--find", "WHICH", "the nearest star (the default), or every one", {"best", "all"}},
       {"--keep-unmatched", "", "give a row to a target with no match too"},
       limit_option()});
  groups.insert(groups.begin() + 1, input_options());
  return {.name = "xmatch",
          .operands = {"NAME", "FILE"},
          .summary = "Cross-match a list of targets with a catalogue",
          .details =
              "FILE is any table that import can read, or a list of names; - is standard input. "
              "The answer has "
              "the target's columns, then match_id, match_ra, match_dec, match_mag and "
              "sep_arcsec, in the targets' order. A list's own epochs and motions are used.",
          .groups = groups,
          .examples = {{"Identify a list", "xmatch tycho2 targets.csv --radius 2arcsec"},
                       {"Every neighbour at the date of the observations",
                        "xmatch tycho2 targets.csv --radius 1arcmin --find all --epoch 2027-03-01 "
                        "-o pairs.fits"}},
          .run = run_xmatch};
}

}  // namespace starcat::cli
