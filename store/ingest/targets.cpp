#include "store/ingest/targets.hpp"

#include <algorithm>

#include "store/ingest/kept_rows.hpp"
#include "store/ingest/roles/identity.hpp"
#include "store/ingest/rows/motion_reader.hpp"

namespace starcat {
namespace {

using namespace ingest;

MotionReader list_motions(const Sample& sample, const PositionColumns& position,
                          const InputOptions& options, JulianYear date,
                          std::vector<std::string>& notes) {
  const auto motion = find_motion(sample, position, options, notes);
  return {motion, find_epoch(sample, position, motion, options, Purpose::targets, notes), date};
}

// One reading of the file.
class ListReader {
 public:
  ListReader(const InputFile& file, const InputOptions& options, std::optional<JulianYear> date,
             const ColumnTypes& types)
      : input_(file, options, types),
        sample_(input_.sample()),
        list_{.notes = sample_.header.notes},
        is_dated_(date.has_value()),
        date_(date ? *date : current_epoch()),
        positions_(find_position(sample_, options, list_.notes), date_),
        motions_(list_motions(sample_, positions_.columns(), options, date_, list_.notes)),
        name_(find_name(sample_, positions_.columns(), options.id_column)),
        counts_(options.skip_bad),
        survey_(sample_.header, name_) {
    while (const PendingBatch pending = input_.next()) add(pending());
    counts_.require_some();
  }

  const TypeSurvey& survey() const { return survey_; }

  TargetList finish() && {
    std::vector<std::string>& notes = list_.notes;
    std::ranges::move(input_.later_notes(), std::back_inserter(notes));
    if (any_apparent_ && !is_dated_) {
      notes.emplace_back(
          "apparent positions are taken to be of now; --epoch DATE gives their date");
    }
    if (!range_doubt_.empty()) notes.push_back(range_doubt_);
    if (stand_ins_ > 0) notes.push_back(stand_in_note(stand_ins_));
    if (unmovable_ > 0) {
      notes.push_back(fmt::format(
          "targets that are not moved, as their motion or epoch cannot be read: {}; the first is "
          "target {}",
          unmovable_, first_unmovable_));
    }
    std::ranges::move(counts_.notes(), std::back_inserter(notes));
    return std::move(list_);
  }

 private:
  void add(Batch batch) {
    Table& rows = batch.table;
    if (rules_out_hours(positions_.columns(), rows)) range_doubt_.clear();
    KeptRows kept(batch);
    kept.for_each_row([&](std::size_t row) {
      const std::optional<Position> position =
          positions_.read(rows, row, motions_.sole_epoch(positions_));
      if (!position) return kept.drop_without_position(row);
      list_.tracks.push_back(track_of(rows, row, *position));
      any_apparent_ = any_apparent_ || positions_.frame(rows, row) == Frame::apparent;
    });
    const std::vector<std::int64_t> numbers = kept.row_numbers(counts_.rows_read());
    counts_.add(sample_, kept);
    kept.apply(rows);

    for (std::size_t row = 0; row < numbers.size(); ++row) {
      std::string name = name_ ? rows.columns[*name_].to_string(row) : "";
      list_.names.push_back(name.empty() ? std::to_string(numbers[row]) : std::move(name));
    }
    rows.columns.resize(sample_.own_columns());
    for (std::size_t place = 0; place < rows.columns.size(); ++place) {
      survey_.see(place, rows.columns[place], batch.spellings[place]);
    }
    append(list_.table, rows);
  }

  // A target is of use without its motion, so a fault there does not stop the list.
  Track track_of(const Table& rows, std::size_t row, Position position) {
    try {
      const RowMotion star = motions_.read(positions_, rows, row, position);
      stand_ins_ += star.had_stand_in ? 1 : 0;
      if (!is_known(star.motion)) {
        const bool is_dated = motions_.epoch() && !motions_.epoch()->is_equinox;
        return {position, star.motion,
                is_dated ? motions_.epoch_of(positions_, rows, row) : std::nullopt};
      }
      if (star.epoch || !motions_.epoch()) return {star.position, star.motion, star.epoch};
      fail(ErrorCode::bad_input, "there is a motion but no year in {}", motions_.epoch()->source);
    } catch (const Error& error) {
      if (++unmovable_ == 1) {
        first_unmovable_ = fmt::format("{}: {}", list_.tracks.size() + 1, error.what());
      }
      return {position};
    }
  }

  Input input_;
  const Sample& sample_;
  TargetList list_;
  bool is_dated_;
  JulianYear date_;
  PositionReader positions_;
  MotionReader motions_;
  Place name_;
  RowCounts counts_;
  TypeSurvey survey_;
  std::string range_doubt_ = positions_.columns().range_doubt;
  bool any_apparent_ = false;
  std::uint64_t stand_ins_ = 0, unmovable_ = 0;
  std::string first_unmovable_;
};

TargetList read_placed_targets(const InputFile& file, const InputOptions& options,
                               std::optional<JulianYear> date) {
  ListReader first(file, options, date, {});
  const ColumnTypes types = first.survey().needed();
  if (!types.empty() && file.can_read_again())
    return ListReader(file, options, date, types).finish();
  const std::vector<std::string> losses = first.survey().notes();
  TargetList list = std::move(first).finish();
  list.notes.insert(list.notes.end(), losses.begin(), losses.end());
  return list;
}

}  // namespace

TargetList read_targets(const std::filesystem::path& path, const InputOptions& options,
                        std::optional<JulianYear> date, const NameResolver& resolve) {
  const InputFile file(path);
  try {
    return read_placed_targets(file, options, options.epoch ? options.epoch : date);
  } catch (const Error& error) {
    if (!resolve || error.code() != ErrorCode::bad_input) throw;
    if (auto named = read_named_targets(file, options, resolve, error)) return std::move(*named);
    throw;
  }
}

}  // namespace starcat
