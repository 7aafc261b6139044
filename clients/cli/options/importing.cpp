#include "clients/cli/options/importing.hpp"

#include <algorithm>
#include <iostream>

#include "clients/cli/options/query.hpp"
#include "clients/cli/signals.hpp"
#include "store/sky/notation.hpp"

namespace starcat::cli {
namespace {

// With two ends in it, a colon cannot also part degrees from minutes.
Coverage parse_declinations(const std::string& text) {
  const auto [south, north] = split_pair(text, ':', "SOUTH:NORTH in degrees, as in -30:90 or :20");
  Coverage band;
  if (!south.empty()) band.south_deg = parse_latitude(south).degrees();
  if (!north.empty()) band.north_deg = parse_latitude(north).degrees();
  if (band.south_deg < band.north_deg) return band;
  fail(ErrorCode::bad_request, "{} holds no sky; the southern limit comes first", text);
}

ImportReport make_with_progress(const Destination& destination, const CatalogMaker& make) {
  ProgressBar bar;
  const auto on_plan = [&bar](const ImportPlan& plan) {
    bar.wipe();
    std::cerr << labelled_lines(plan.choices);
    tell_each(plan.notes);
  };
  const auto on_progress = [&bar](const ImportProgress& progress) {
    bar.show(progress.stage == ImportProgress::Stage::reading ? "reading" : "indexing",
             progress.done, progress.total, counted(progress.rows, "row"));
  };
  defer_interruption();
  return make(destination, {on_plan, on_progress}, bar);
}

}  // namespace

Option replace_option() {
  return {"--replace", "", "take the place of a catalogue of that name, once all has gone well"};
}

OptionGroup cut_options() {
  return {"Which stars",
          {{"--mag", "BRIGHT:FAINT", "store only these magnitudes; either end may be empty"},
           {"--dec", "SOUTH:NORTH", "store only these declinations, as in -30:90"}}};
}

Coverage read_cut(const Arguments& arguments) {
  Coverage cut = arguments.parsed("--dec", parse_declinations).value_or(Coverage());
  const Filter magnitudes = arguments.parsed("--mag", parse_magnitudes).value_or(Filter());
  cut.brightest = magnitudes.brightest;
  cut.faintest = magnitudes.faintest;
  return cut;
}

std::string labelled_lines(const std::vector<std::pair<std::string, std::string>>& lines) {
  std::size_t width = 0;
  for (const auto& [label, words] : lines) width = std::max(width, label.size());
  std::string text;
  for (const auto& [label, words] : lines) text += fmt::format("{:<{}}  {}\n", label, width, words);
  return text;
}

void make_catalog(const Arguments& arguments, const std::string& name, const CatalogMaker& make) {
  StoreLocation location(arguments);
  const Destination destination = {
      .tablespaces = location.tablespaces(),
      .name = name,
      .placement = location.placement(name),
      .replace = arguments.has("--replace"),
      .partition_rows = arguments.count<std::uint32_t>("--partition-rows").value_or(0)};
  location.make_store();
  const auto began = std::chrono::steady_clock::now();
  const ImportReport report = make_with_progress(destination, make);
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;
  tell_each(report.notes);
  tell(fmt::format("imported {} as {} in {}", counted(report.rows, "row"), name,
                   format_duration(took.count())));
  stop_deferring_interruption();
  const auto served = location.announce_change(name);
  if (served && !(served->problem.empty() && served->reload_problem.empty())) {
    fail(ErrorCode::damaged, "the daemon cannot serve what was imported: {}; mend that, and reload",
         served->problem.empty() ? served->reload_problem : served->problem);
  }
}

}  // namespace starcat::cli
