#include "store/ingest/import.hpp"

#include <sched.h>

#include <algorithm>
#include <deque>
#include <future>
#include <set>

#include "store/ingest/prepare.hpp"

namespace starcat {
namespace {

using namespace ingest;
namespace fs = std::filesystem;

// Every file is looked for now, so that a slip in the last name does not cost hours.
std::vector<InputFile> expand(const std::vector<fs::path>& given, const Preset* preset) {
  if (given.empty()) fail(ErrorCode::bad_request, "name at least one file to import");
  std::vector<InputFile> files;
  std::set<fs::path> seen;
  for (const fs::path& path : given) {
    std::error_code error;
    const bool is_directory = path != "-" && fs::is_directory(path, error);
    if (error) fail(ErrorCode::not_found, "cannot read {}: {}", path.string(), error.message());
    for (const fs::path& file : is_directory ? files_in(path, preset) : std::vector{path}) {
      if (!seen.insert(file.lexically_normal()).second) {
        fail(ErrorCode::bad_request, "{} is named twice", file.string());
      }
      files.emplace_back(file);
    }
  }
  return files;
}

// 0 if any is a pipe.
std::uint64_t total_bytes(const std::vector<InputFile>& files) {
  if (!std::ranges::all_of(files, &InputFile::is_regular)) return 0;
  std::uint64_t total = 0;
  for (const InputFile& file : files) total += fs::file_size(file.path());
  return total;
}

// Enough to keep every core busy. One thread feeds the writer, so many more would only take memory.
std::size_t batches_in_flight() {
  cpu_set_t allowed;
  const int cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
  return std::min(cores, 12) + 2;
}

Batch rearranged(Batch batch, const std::vector<std::size_t>& places) {
  Table table;
  std::vector<Spelling> spellings;
  for (const std::size_t place : places) {
    table.columns.push_back(std::move(batch.table.columns[place]));
    spellings.push_back(batch.spellings[place]);
  }
  batch.spellings = std::move(spellings);
  batch.table = std::move(table);
  return batch;
}

PreparedImport prepare(const std::vector<InputFile>& files, const Sample& first,
                       const ImportOptions& options) {
  PreparedImport prepared = prepare_import(first, options);
  const bool were_fetched = options.origin != Origin();
  if (first.preset == nullptr || first.preset->check_files == nullptr || were_fetched) {
    return prepared;
  }
  std::vector<fs::path> paths;
  for (const InputFile& file : files) paths.push_back(file.path());
  const std::string note = first.preset->check_files(paths);
  if (!note.empty()) prepared.summary.notes.push_back(note);
  return prepared;
}

// One reading of all the files. Batches are converted on other threads, and taken in order.
class Pass {
 public:
  Pass(const std::vector<InputFile>& files, const ImportOptions& options,
       const ImportObserver& observer, ColumnTypes types)
      : files_(files),
        options_(options),
        observer_(observer),
        types_(std::move(types)),
        first_(files.front(), options.input, types_),
        prepared_(prepare(files, first_.sample(), options)),
        counts_(options.input.skip_bad),
        survey_(first_.sample().header, prepared_.conversion.id),
        total_bytes_(total_bytes(files)) {}

  const ImportPlan& plan() const { return prepared_.summary; }
  ColumnTypes needed_types() const { return survey_.needed(); }

  ImportReport rehearse() {
    counts_.add(first_.sample(), convert(prepared_.conversion, first_.next()()).kept);
    for (const InputFile& file : std::span(files_).subspan(1)) {
      match_columns(first_.sample(), Input(file, options_.input).sample(), options_);
    }
    ImportPlan rehearsed = plan();
    if (!range_doubt().empty()) rehearsed.notes.push_back(range_doubt());
    return {std::move(rehearsed)};
  }

  // Empty, with nothing written, if another pass must read the columns as `needed_types`.
  std::optional<ImportReport> run(const Destination& destination) {
    CatalogWriter writer(destination, plan().schema);
    read_file(first_, writer);
    for (const InputFile& file : std::span(files_).subspan(1)) {
      Input input(file, options_.input, types_);
      read_file(input, writer);
    }
    if (must_repeat()) return std::nullopt;
    counts_.require_some();
    const std::uint64_t rows = writer.publish([this](std::uint64_t done, std::uint64_t total) {
      report({ImportProgress::Stage::writing, done, total, counts_.rows_read()});
    });
    return ImportReport{plan(), rows, counts_.rows_without_position(), counts_.bad_rows(), notes()};
  }

 private:
  const std::string& range_doubt() const {
    return prepared_.conversion.positions.columns().range_doubt;
  }

  bool must_repeat() const {
    return types_.empty() && std::ranges::all_of(files_, &InputFile::can_read_again) &&
           !survey_.needed().empty();
  }

  void report(const ImportProgress& progress) const {
    if (observer_.on_progress) observer_.on_progress(progress);
  }

  void read_file(Input& input, CatalogWriter& writer) {
    const std::vector<std::size_t> places =
        match_columns(first_.sample(), input.sample(), options_);
    const std::size_t window = batches_in_flight();
    std::deque<std::future<Converted>> converting;  // waits for its threads when destroyed
    for (bool more = true; more || !converting.empty();) {
      PendingBatch pending = more ? input.next() : nullptr;
      more = pending != nullptr;
      if (more) {
        converting.push_back(std::async(std::launch::async, [&, pending = std::move(pending)] {
          return convert(prepared_.conversion, rearranged(pending(), places));
        }));
      }
      if (converting.empty() || (more && converting.size() < window)) continue;
      accept(input.sample(), converting.front().get(), writer);
      converting.pop_front();
      report({ImportProgress::Stage::reading, earlier_bytes_ + input.bytes_read(), total_bytes_,
              counts_.rows_read()});
    }
    earlier_bytes_ += input.bytes_read();
    for (std::string& note : input.later_notes()) readers_notes_.insert(std::move(note));
  }

  void accept(const Sample& file, Converted batch, CatalogWriter& writer) {
    const Conversion& conversion = prepared_.conversion;
    const std::vector<ColumnInfo>& schema = plan().schema.columns;
    std::vector<Column>& columns = batch.rows.columns;
    if (conversion.numbers_rows) {
      columns.emplace(columns.begin(), schema[0], batch.kept.row_numbers(counts_.rows_read()));
    }
    counts_.add(file, batch.kept);
    rows_moved_ += batch.rows_moved;
    hours_ruled_out_ = hours_ruled_out_ || batch.rules_out_hours;
    magnitudes_nulled_ += batch.magnitudes_nulled;
    motions_nulled_ += batch.motions_nulled;

    for (std::size_t at = 0; at < columns.size(); ++at) {
      columns[at].info.name = schema[at].name;
      const std::size_t place = conversion.stored[at];
      if (place >= first_.sample().own_columns()) continue;
      survey_.see(place, columns[at], batch.spellings[place]);
      if (place == conversion.id) make_id(columns[at]);
    }
    // A pass that must be repeated goes on all the same, to find every such column. A pipe may yet
    // prove too long to repeat.
    if (total_bytes_ == 0 || !must_repeat()) writer.add(batch.rows);
  }

  static void make_id(Column& column) {
    if (!is_real(column.type()) && column.type() != ColumnType::boolean) return;
    Column text({column.info.name, ColumnType::text});
    for (std::size_t row = 0; row < column.size(); ++row) text.add_from(column, row);
    column = std::move(text);
  }

  std::vector<std::string> notes() const {
    std::vector<std::string> notes = counts_.notes();
    notes.insert(notes.begin(), readers_notes_.begin(), readers_notes_.end());
    if (!hours_ruled_out_ && !range_doubt().empty()) notes.push_back(range_doubt());
    if (rows_moved_ > 0) {
      notes.push_back(fmt::format("rows moved from an epoch of their own to {}: {}",
                                  plan().schema.epoch->value, rows_moved_));
    }
    if (magnitudes_nulled_ > 0) {
      notes.push_back(fmt::format("values of {} at {} or below, taken for null: {}",
                                  plan().schema.roles.mag, impossibly_bright_mag,
                                  magnitudes_nulled_));
    }
    if (motions_nulled_ > 0) notes.push_back(stand_in_note(motions_nulled_));
    if (types_.empty()) std::ranges::move(survey_.notes(), std::back_inserter(notes));
    return notes;
  }

  const std::vector<InputFile>& files_;
  const ImportOptions& options_;
  const ImportObserver& observer_;
  const ColumnTypes types_;
  Input first_;
  const PreparedImport prepared_;
  RowCounts counts_;
  TypeSurvey survey_;
  std::set<std::string> readers_notes_;
  const std::uint64_t total_bytes_;
  std::uint64_t earlier_bytes_ = 0, rows_moved_ = 0, magnitudes_nulled_ = 0, motions_nulled_ = 0;
  bool hours_ruled_out_ = false;
};

}  // namespace

ImportReport import_catalog(const Destination& destination, const std::vector<fs::path>& files,
                            const ImportOptions& options, const ImportObserver& observer) {
  check_catalog_name(destination.name);
  const std::vector<InputFile> inputs = expand(files, chosen_preset(options.input));
  Pass pass(inputs, options, observer, {});
  if (observer.on_plan) observer.on_plan(pass.plan());
  if (options.dry_run) return pass.rehearse();
  if (std::optional<ImportReport> report = pass.run(destination)) return *report;
  return Pass(inputs, options, observer, pass.needed_types()).run(destination).value();
}

std::vector<std::string> preset_names() {
  std::vector<std::string> names;
  for (const Preset& preset : presets()) names.emplace_back(preset.name);
  return names;
}

}  // namespace starcat
