#include "store/ingest/import.hpp"

#include <algorithm>
#include <iostream>

#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/input.hpp"
#include "clients/cli/options/store_location.hpp"
#include "clients/cli/output/messages.hpp"
#include "clients/cli/output/output_file.hpp"

namespace starcat::cli {
namespace {

ImportOptions read_import_options(const Arguments& arguments) {
  arguments.forbid_together("--epoch", {"--input-epoch"});
  InputOptions input = read_input_options(arguments);
  if (!input.epoch) input.epoch = arguments.parsed("--epoch", parse_epoch);
  return {.input = std::move(input),
          .mag_column = arguments.text("--mag-col").value_or(""),
          .parallax_column = arguments.text("--parallax-col").value_or(""),
          .keep = arguments.list("--keep"),
          .dry_run = arguments.has("--dry-run")};
}

std::string describe(ImportPlan plan, bool with_reasons = false) {
  if (with_reasons) {
    for (std::string& reason : plan.reasons) plan.choices.emplace_back("why", std::move(reason));
  }
  std::size_t width = 0;
  for (const auto& [label, choice] : plan.choices) width = std::max(width, label.size());
  std::string text;
  for (const auto& [label, choice] : plan.choices) {
    text += fmt::format("{:<{}}  {}\n", label, width, choice);
  }
  return text;
}

ImportReport import_with_progress(const Destination& destination,
                                  const std::vector<std::filesystem::path>& files,
                                  const ImportOptions& options) {
  ProgressBar bar;
  const auto on_plan = [&bar](const ImportPlan& plan) {
    bar.wipe();
    std::cerr << describe(plan);
    tell_each(plan.notes);
  };
  const auto on_progress = [&bar](const ImportProgress& progress) {
    bar.show(progress.stage == ImportProgress::Stage::reading ? "reading" : "indexing",
             progress.done, progress.total, counted(progress.rows, "row"));
  };
  defer_interruption();
  return import_catalog(destination, files, options, {on_plan, on_progress});
}

Exit run_import(const Arguments& arguments) {
  const std::string& name = arguments.operands.front();
  const std::vector<std::filesystem::path> files(arguments.operands.begin() + 1,
                                                 arguments.operands.end());
  const ImportOptions options = read_import_options(arguments);
  if (options.dry_run) {
    const ImportPlan plan = import_catalog({.name = name}, files, options).plan;
    print(describe(plan, true));
    tell_each(plan.notes);
    return Exit::answered;
  }

  StoreLocation location(arguments);
  const Destination destination = {
      .tablespaces = location.tablespaces(),
      .name = name,
      .placement = location.placement(name),
      .replace = arguments.has("--replace"),
      .partition_rows = arguments.count<std::uint32_t>("--partition-rows").value_or(0)};
  location.make_store();
  const auto began = std::chrono::steady_clock::now();
  const ImportReport report = import_with_progress(destination, files, options);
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
  return Exit::answered;
}

}  // namespace

Command import_command() {
  OptionGroup own = {
      "Options",
      {{"--replace", "", "take the place of a catalogue of that name, once all has gone well"},
       {"--dry-run", "", "print what would be chosen and why, and write nothing"},
       {"--keep", "A,B", "store only these columns, beside id, position, magnitude and motion"},
       {"--partition-rows", "N", "stars in each band of declination, a multiple of 32"}}};
  OptionGroup input = input_options();
  input.options.insert(input.options.end(),
                       {{"--mag-col", "C", "the column that becomes mag; or none"},
                        {"--parallax-col", "C", "the column of parallax"},
                        {"--epoch", "YEAR", "the same as --input-epoch"}});
  return {.name = "import",
          .operands = {"NAME", "FILE..."},
          .summary = "Make a catalogue out of table files",
          .details =
              "Reads delimited text, ECSV, IPAC, FITS, VOTable, CDS, SIMBAD and Horizons files and "
              ".xlsx workbooks, gzipped or not; "
              "- is standard input. It prints the columns that it chose. An import that "
              "fails or is interrupted changes nothing. With a config, that config's daemon "
              "is then asked to reload, and the exit status is 1 if it cannot read the new files.",
          .groups = {own, input, store_options()},
          .examples =
              {{"Tycho-2", "import tycho2 tyc2.dat.* suppl_1.dat --preset tycho2"},
               {"See what would be made of a download", "import ngc188 result.vot --dry-run"},
               {"Name the columns yourself",
                "import mine stars.csv --ra-col alpha --dec-col delta --mag-col V --store sky"}},
          .run = run_import};
}

}  // namespace starcat::cli
