#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/importing.hpp"
#include "clients/cli/options/input.hpp"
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
          .dry_run = arguments.has("--dry-run"),
          .name_columns = arguments.list("--name-col"),
          .cut = read_cut(arguments)};
}

Exit run_import(const Arguments& arguments) {
  const std::string& name = arguments.operands.front();
  const std::vector<std::filesystem::path> files(arguments.operands.begin() + 1,
                                                 arguments.operands.end());
  const ImportOptions options = read_import_options(arguments);
  if (options.dry_run) {
    ImportPlan plan = import_catalog({.name = name}, files, options).plan;
    for (std::string& reason : plan.reasons) plan.choices.emplace_back("why", std::move(reason));
    print(labelled_lines(plan.choices));
    tell_each(plan.notes);
    return Exit::answered;
  }
  make_catalog(arguments, name,
               [&](const Destination& destination, const ImportObserver& observer, ProgressBar&) {
                 return import_catalog(destination, files, options, observer);
               });
  return Exit::answered;
}

}  // namespace

Command import_command() {
  OptionGroup own = {
      "Options",
      {replace_option(),
       {"--dry-run", "", "print what would be chosen and why, and write nothing"},
       {"--keep", "A,B", "store only these columns, beside id, position, magnitude and motion"},
       {"--partition-rows", "N", "stars in each band of declination, a multiple of 32"}}};
  OptionGroup input = input_options();
  input.options.insert(
      input.options.end(),
      {{"--mag-col", "C", "the column that becomes mag; or none"},
       {"--parallax-col", "C", "the column of parallax"},
       {"--name-col", "A,B", "columns of names, by which its rows serve as targets; or none"},
       {"--epoch", "YEAR", "the same as --input-epoch"}});
  return {.name = "import",
          .operands = {"NAME", "FILE..."},
          .summary = "Make a catalogue out of table files",
          .details =
              "Reads delimited text, ECSV, IPAC, FITS, VOTable, CDS, SIMBAD and Horizons files, "
              ".xlsx workbooks, and the databases of ASTAP, Siril and UCAC4, compressed or not; "
              "- is standard input. It prints the columns that it chose. An import that "
              "fails or is interrupted changes nothing. With a config, that config's daemon "
              "is then asked to reload, and the exit status is 1 if it cannot read the new files.",
          .groups = {own, cut_options(), input, store_options()},
          .examples =
              {{"Tycho-2", "import tycho2 tyc2.dat.* suppl_1.dat --preset tycho2"},
               {"One of ASTAP's databases", "import d50 /opt/astap/d50_*"},
               {"See what would be made of a download", "import ngc188 result.vot --dry-run"},
               {"Name the columns yourself",
                "import mine stars.csv --ra-col alpha --dec-col delta --mag-col V --store sky"}},
          .run = run_import};
}

}  // namespace starcat::cli
