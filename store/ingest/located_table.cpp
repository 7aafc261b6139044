#include "store/ingest/located_table.hpp"

#include "store/error.hpp"
#include "store/ingest/rows/position_reader.hpp"

namespace starcat {
namespace {

using namespace ingest;

// Gathers the columns `ra` and `dec`, batch by batch.
class Locator {
 public:
  explicit Locator(PositionColumns columns) : reader_(std::move(columns), current_epoch()) {}

  const PositionColumns& columns() const { return reader_.columns(); }

  bool is_needless(const Sample& sample) const {
    const PositionColumns& columns = reader_.columns();
    return reader_.is_plain(sample.rows) &&
           equal_ignoring_case(sample.info(columns.lon.parts[0]).name, "ra") &&
           equal_ignoring_case(sample.info(columns.lat.parts[0]).name, "dec");
  }

  void add(const Table& rows) {
    for (std::size_t row = 0; row < rows.rows(); ++row) {
      Position position{NAN, NAN};
      try {
        position = reader_.read(rows, row).value_or(position);
        any_apparent_ = any_apparent_ || reader_.frame(rows, row) == Frame::apparent;
      } catch (const Error& error) {
        if (++unread_ == 1) first_unread_ = fmt::format("row {}: {}", ra_.size() + 1, error.what());
      }
      ra_.push_back(position.lon_deg);
      dec_.push_back(position.lat_deg);
    }
  }

  void finish(const Sample& sample, LocatedTable& result) && {
    result.table.columns.emplace_back(ColumnInfo{"ra", ColumnType::float64, "deg"}, std::move(ra_));
    result.table.columns.emplace_back(ColumnInfo{"dec", ColumnType::float64, "deg"},
                                      std::move(dec_));
    result.notes.push_back(fmt::format("{}: ra and dec are ICRS degrees, from {}",
                                       sample.header.file, describe(reader_.columns(), sample)));
    if (any_apparent_) result.notes.emplace_back("apparent positions are taken to be of now");
    if (unread_ == 0) return;
    result.notes.push_back(fmt::format("ra and dec are null in {} of the rows; the first is {}",
                                       unread_, first_unread_));
  }

 private:
  PositionReader reader_;
  std::vector<double> ra_, dec_;
  std::uint64_t unread_ = 0;
  std::string first_unread_;
  bool any_apparent_ = false;
};

void free_position_names(LocatedTable& result) {
  for (Column& column : result.table.columns) {
    std::string& name = column.info.name;
    if (!is_among(lower_case(name), "ra|dec")) continue;
    const std::string renamed = unused_name(name + "_input", result.table.infos());
    result.notes.push_back(fmt::format("the file's column {} is named {}", name, renamed));
    name = renamed;
  }
}

LocatedTable locate(const InputFile& file, const ColumnTypes& types) {
  const InputOptions options{.preset = std::string(no_column)};
  Input input(file, options, types);
  const Sample& sample = input.sample();
  TypeSurvey survey(sample.header, find_key(sample.rows, "id|name"));
  LocatedTable result{.notes = sample.header.notes};
  std::optional<Locator> locator;
  bool as_written = !shows_position(sample);
  try {
    if (!as_written) locator.emplace(find_position(sample, options, result.notes));
  } catch (const Error& error) {
    result.notes.push_back(
        fmt::format("the table has no ra and dec; import or xmatch would say: {}", error.what()));
  }
  as_written = as_written || (locator && locator->is_needless(sample));

  while (const PendingBatch pending = input.next()) {
    const Batch batch = pending();
    if (!batch.bad_rows.empty()) {
      const BadRow& bad = batch.bad_rows.front();
      fail(ErrorCode::bad_input, "{}: line {}: {}", sample.header.file, bad.line, bad.problem);
    }
    if (locator && !as_written) locator->add(batch.table);
    for (std::size_t place = 0; place < sample.own_columns(); ++place) {
      survey.see(place, batch.table.columns[place], batch.spellings[place]);
    }
    append(result.table, batch.table);
  }
  if (types.empty() && !survey.needed().empty()) {
    if (file.can_read_again()) return locate(file, survey.needed());
    for (std::string& note : survey.notes()) result.notes.push_back(std::move(note));
  }
  for (std::string& note : input.later_notes()) result.notes.push_back(std::move(note));
  if (locator && !rules_out_hours(locator->columns(), result.table)) {
    result.notes.push_back("import or xmatch would say: " + locator->columns().range_doubt);
  }
  if (as_written) return result;
  free_position_names(result);
  if (locator) std::move(*locator).finish(sample, result);
  return result;
}

}  // namespace

LocatedTable read_located_table(const std::filesystem::path& file) {
  return locate(InputFile(file), {});
}

}  // namespace starcat
