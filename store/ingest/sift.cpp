#include "store/ingest/sift.hpp"

#include <algorithm>

#include "store/ingest/prepare.hpp"

namespace starcat {
namespace {

using namespace ingest;

ImportOptions keeping_what_it_has(const Sample& sample, ImportOptions options) {
  std::erase_if(options.keep, [&](const auto& name) { return sample.rows.find(name) == nullptr; });
  return options;
}

// What a header says of a frame or of the stars left out would be lost, and so might the columns
// from which a preset derives others.
std::set<std::size_t> places_to_keep(const Sample& sample, const Conversion& conversion) {
  if (!conversion.positions.is_plain(sample.rows) || !sample.header.thinning.empty() ||
      sample.header.faintest_mag || sample.rows.columns.size() > sample.own_columns()) {
    fail(ErrorCode::bad_request, "this kind of table must be kept whole; name no columns for it");
  }
  std::set<std::size_t> places(conversion.stored.begin(), conversion.stored.end());
  for (const auto& role :
       {conversion.mag, conversion.pm_ra, conversion.pm_dec, conversion.parallax}) {
    if (role) places.insert(role->source);
  }
  const std::optional<Epoch>& epoch = conversion.motions.epoch();
  if (epoch && epoch->column) places.insert(*epoch->column);
  places.erase(places.lower_bound(sample.own_columns()), places.end());
  return places;
}

}  // namespace

struct Sifter::Work {
  Work(const std::filesystem::path& path, const ImportOptions& options)
      : input(InputFile(path), options.input),
        prepared(prepare_import(input.sample(), keeping_what_it_has(input.sample(), options))),
        counts(options.input.skip_bad) {
    if (!options.keep.empty()) places = places_to_keep(input.sample(), prepared.conversion);
  }

  Input input;
  PreparedImport prepared;
  RowCounts counts;
  std::set<std::size_t> places;
};

Sifter::Sifter(const std::filesystem::path& file, const ImportOptions& options)
    : work_(std::make_unique<Work>(file, options)) {}

Sifter::~Sifter() = default;

std::optional<JulianYear> Sifter::epoch() const { return work_->prepared.summary.schema.epoch; }

std::optional<Table> Sifter::next() {
  const PendingBatch pending = work_->input.next();
  if (!pending) return std::nullopt;
  Batch batch = pending();
  Table rows;
  for (const std::size_t place : work_->places) rows.columns.push_back(batch.table.columns[place]);
  const Converted converted = convert(work_->prepared.conversion, std::move(batch));
  work_->counts.add(work_->input.sample(), converted.kept);
  converted.kept.apply(rows);
  stars_ = {.rows_read = work_->counts.rows_read(),
            .rows_kept = stars_.rows_kept + converted.rows.rows(),
            .bad_rows = work_->counts.bad_rows(),
            .south_deg = std::min(stars_.south_deg, converted.south_deg),
            .north_deg = std::max(stars_.north_deg, converted.north_deg)};
  return rows;
}

}  // namespace starcat
