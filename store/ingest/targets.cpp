#include "store/ingest/targets.hpp"

#include "store/ingest/columns/lost_spellings.hpp"
#include "store/ingest/kept_rows.hpp"
#include "store/ingest/position_reader.hpp"
#include "store/ingest/roles/identity.hpp"

namespace starcat {
namespace {

using namespace ingest;

TargetList read_list(Input input, const InputOptions& options, std::optional<JulianYear> date,
                     LostSpellings& spellings) {
  const Sample& sample = input.sample();
  TargetList list{.notes = sample.header.notes};
  const PositionReader reader(find_position(sample, options, list.notes),
                              date ? *date : current_epoch());
  const Place name = find_name(sample, reader.columns(), options.id_column);
  RowCounts counts(options.skip_bad);
  bool any_apparent = false;

  while (const PendingBatch pending = input.next()) {
    Batch batch = pending();
    Table& rows = batch.table;
    KeptRows kept(batch);
    kept.for_each_row([&](std::size_t row) {
      const std::optional<Position> position = reader.read(rows, row);
      if (!position) return kept.drop_without_position(row);
      list.positions.push_back(*position);
      any_apparent = any_apparent || reader.frame(rows, row) == Frame::apparent;
    });
    const std::vector<std::int64_t> numbers = kept.row_numbers(counts.rows_read());
    counts.add(sample, kept);
    kept.apply(rows);

    for (std::size_t row = 0; row < numbers.size(); ++row) {
      const bool named = name && !rows.columns[*name].to_string(row).empty();
      list.names.push_back(named ? rows.columns[*name].to_string(row)
                                 : std::to_string(numbers[row]));
    }
    rows.columns.resize(sample.own_columns());
    for (std::size_t place = 0; place < rows.columns.size(); ++place) {
      const std::string& heading = sample.header.columns[place].name;
      spellings.see(heading, rows.columns[place]);
      if (place == name && is_real(rows.columns[place].type())) spellings.need_text(heading);
    }
    append(list.table, rows);
  }

  counts.require_some();
  for (std::string& note : input.later_notes()) list.notes.push_back(std::move(note));
  if (any_apparent && !date) {
    list.notes.emplace_back(
        "apparent positions are taken to be of now; --epoch DATE gives their date");
  }
  for (std::string& note : counts.notes()) list.notes.push_back(std::move(note));
  return list;
}

}  // namespace

TargetList read_targets(const std::filesystem::path& file, const InputOptions& options,
                        std::optional<JulianYear> date) {
  LostSpellings spellings;
  TargetList list = read_list(Input(file, options, {}), options, date, spellings);
  if (!spellings.any_lost() || !can_read_again(file)) return list;
  return read_list(Input(file, options, spellings.lost()), options, date, spellings);
}

}  // namespace starcat
