#include "clients/fetch/fetch.hpp"

#include <fmt/format.h>

#include <set>

#include "clients/fetch/job.hpp"
#include "clients/fetch/sources/forecast.hpp"
#include "store/catalog/change.hpp"

namespace starcat::fetch {
namespace {

namespace fs = std::filesystem;

std::string tablespace_of_core(const Destination& destination) {
  const auto placed = destination.placement.find(Part::core);
  return placed == destination.placement.end() ? default_tablespace : placed->second;
}

// A damaged one counts as none, since it can only be replaced.
std::optional<Manifest> published(const Destination& destination) try {
  return read_manifest(destination.tablespaces, destination.name);
} catch (const Error&) {
  return std::nullopt;
}

void check_space(const Job& job) {
  const Forecast sizes = forecast(job.source, job.cut);
  const std::uint64_t needed =
      sizes.stored_bytes + sizes.waiting_bytes - std::min(sizes.waiting_bytes, job.staging.bytes());
  const std::uint64_t free = fs::space(job.staging.folder()).available;
  if (free >= needed) return;
  const auto in_gigabytes = [](std::uint64_t bytes) { return static_cast<double>(bytes) / 1e9; };
  fail(ErrorCode::system,
       "this needs about {:.3g} GB in {}, which has {:.3g} GB free; make room, ask for less with "
       "--mag or --dec, or go ahead with --no-space-check",
       in_gigabytes(needed), job.staging.folder().parent_path().string(), in_gigabytes(free));
}

// What the pieces add up to.
struct Haul {
  std::vector<fs::path> files;
  std::uint64_t rows_read = 0, rows_kept = 0, bad_rows = 0;
  std::set<std::string> urls;
};

Haul checked_haul(const Job& job) {
  Haul haul;
  for (const auto& [name, receipt] : job.staging.receipts()) {
    if (receipt.stars.rows_kept > 0) haul.files.push_back(job.staging.piece(name));
    haul.rows_read += receipt.stars.rows_read;
    haul.rows_kept += receipt.stars.rows_kept;
    haul.bad_rows += receipt.stars.bad_rows;
    haul.urls.insert(receipt.url);
  }
  const Source& source = job.source;
  if (job.reads_all && source.rows && haul.rows_read != *source.rows) {
    fail(ErrorCode::bad_input,
         "{0} should have {1} rows, but the server's copy has {2}. If it is meant to differ, put "
         "'{0}: {{rows: {2}}}' in a file and give that to --sources; if not, --restart elsewhere",
         source.name, *source.rows, haul.rows_read);
  }
  if (haul.rows_kept == 0) fail(ErrorCode::bad_input, "no row is within --mag and --dec");
  return haul;
}

ImportReport publish(const Job& job, const Destination& destination, ImportObserver observer) {
  const Haul haul = checked_haul(job);
  const Source& source = job.source;
  ImportOptions options = job.import_options();
  options.origin = {source.name, fmt::format("{}", fmt::join(haul.urls, " ")), source.credit,
                    source.terms};
  ImportOptions rehearsal = options;
  rehearsal.dry_run = true;
  if (source.epoch && !import_catalog(destination, {haul.files[0]}, rehearsal).plan.schema.epoch) {
    options.input.epoch = source.epoch;
  }
  observer.on_progress = [&haul, show = observer.on_progress](const ImportProgress& progress) {
    if (progress.stage == ImportProgress::Stage::writing && progress.total != haul.rows_kept) {
      fail(ErrorCode::damaged, "the pieces now hold {} rows, not {}; --restart discards them",
           progress.total, haul.rows_kept);
    }
    if (show) show(progress);
  };
  job.staging.note_publishing(published(destination).value_or(Manifest()).generation);
  try {
    ImportReport report = import_catalog(destination, haul.files, options, observer);
    if (haul.bad_rows > report.bad_rows) {
      report.notes.push_back(fmt::format("bad rows skipped as they came: {}", haul.bad_rows));
    }
    return report;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::bad_input) throw;
    fail(error.code(), "{}\nA piece that is removed will be fetched again", error.what());
  }
}

// An earlier run may have been killed between publishing and tidying.
std::optional<ImportReport> published_already(const Job& job, const Destination& destination) {
  const std::optional<Manifest> manifest = published(destination);
  const std::optional<std::uint64_t> older = job.staging.publishing_over();
  if (!manifest || !older || manifest->generation == *older) return std::nullopt;
  const Schema& schema = manifest->schema;
  const Coverage asked = intersection(job.cut, {.thinning = schema.coverage.thinning});
  if (schema.origin.source != job.source.name || schema.coverage != asked) return std::nullopt;
  return ImportReport{.plan = {.schema = schema}, .rows = manifest->rows};
}

}  // namespace

fs::path staging_folder(const Destination& destination) {
  return tablespace_directory(destination.tablespaces, tablespace_of_core(destination)) /
         (destination.name + ".fetch");
}

ImportReport fetch_catalog(const Source& source, const Destination& destination,
                           const FetchOptions& options, const FetchObserver& observer) {
  check_catalog_name(destination.name);
  make_tablespace(destination.tablespaces, tablespace_of_core(destination));
  Staging staging(staging_folder(destination));
  Crew crew(options.crew);
  Job job{source, options.url, options.cut, options.skip_bad, staging, crew};
  std::optional<ImportReport> report = published_already(job, destination);
  if (!report || options.restart) {
    check_free_to_write(destination);
    if (options.restart) staging.clear();
    if (options.checks_space) check_space(job);
    crew.run(source.tap ? fetch_slices(job) : fetch_files(job), observer.on_download);
    report = publish(job, destination, observer.import);
  }
  staging.clear();
  return *report;
}

}  // namespace starcat::fetch
