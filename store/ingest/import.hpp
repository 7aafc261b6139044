// Makes a catalogue out of table files.
#pragma once

#include "store/ingest/input_options.hpp"
#include "store/ingest/writer/catalog_writer.hpp"

namespace starcat {

// "none" for a column leaves that role unfilled.
struct ImportOptions {
  InputOptions input = {};
  std::string mag_column = {};         // --mag-col C
  std::string parallax_column = {};    // --parallax-col C
  std::vector<std::string> keep = {};  // --keep A,B: store these and the roles; empty for all
  bool dry_run = false;                // --dry-run: look at the first rows, and write nothing
  std::vector<std::string> name_columns = {};  // --name-col A,B; empty for the preset's
  Coverage cut = {};                           // --mag and --dec: store only the stars within
  // Of files that were fetched. It is recorded, and the files are taken to be all that are wanted.
  Origin origin = {};
};

// What was made of the input.
struct ImportPlan {
  std::string format;
  Schema schema;
  // To print as aligned lines: {"position", "RAJ2000, DEJ2000 (degrees)"}, {"mag", "Jmag"}...
  std::vector<std::pair<std::string, std::string>> choices;
  std::vector<std::string> reasons;  // for those choices: "mag: Vmag is named as a magnitude..."
  std::vector<std::string> notes;    // sentences for the user
};

struct ImportProgress {
  enum class Stage : std::uint8_t { reading, writing };
  Stage stage = Stage::reading;
  // Bytes while reading, rows while writing. `total` is 0 for a pipe; `done` may fall back once or
  // twice, if the files must be read again.
  std::uint64_t done = 0, total = 0;
  std::uint64_t rows = 0;  // read so far
};

// Both are called on the importing thread. Either may throw, which cancels the import.
struct ImportObserver {
  std::function<void(const ImportPlan&)> on_plan = {};          // once, before anything is written
  std::function<void(const ImportProgress&)> on_progress = {};  // every few thousand rows
};

struct ImportReport {
  ImportPlan plan;
  std::uint64_t rows = 0;  // in the catalogue; 0 after a dry run
  std::uint64_t rows_without_position = 0;
  std::uint64_t bad_rows = 0;
  std::vector<std::string> notes;  // what was skipped and why; none repeats the plan's
};

// A file may be "-", or a directory that holds a preset's files. Uses every core, in memory that
// does not grow with the input. On any failure the old generation stays as it was. Throws bad_input
// for the files' contents, and bad_request for an option that is wrong in itself.
ImportReport import_catalog(const Destination& destination,
                            const std::vector<std::filesystem::path>& files,
                            const ImportOptions& options = {}, const ImportObserver& observer = {});

// For --help.
std::vector<std::string> preset_names();

}  // namespace starcat
