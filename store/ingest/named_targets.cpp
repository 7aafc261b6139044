// A list that names its targets, and gives no positions.
#include <algorithm>

#include "store/error.hpp"
#include "store/ingest/kept_rows.hpp"
#include "store/ingest/roles/identity.hpp"
#include "store/ingest/targets.hpp"

namespace starcat::ingest {
namespace {

struct NamedRows {
  Table table;
  std::size_t name = 0;  // its column
  std::vector<std::string> notes = {};
};

std::string_view unquoted_name(std::string_view line) {
  const bool is_quoted = line.size() > 1 && line.starts_with('"') && line.ends_with('"');
  return is_quoted ? formats::trim(line.substr(1, line.size() - 2)) : line;
}

// One name a line, blanks and all, under a heading or not. Empty for any other file.
std::optional<NamedRows> read_bare_names(const InputFile& file, const InputOptions& options) {
  formats::Text text = file.open_text(options.encoding);
  const std::string_view start = formats::trim(text.peek(256));
  for (const char* other_format : {"SIMPLE  =", "PK\x03", "<", "# %ECSV", "\\"}) {
    if (start.starts_with(other_format)) return std::nullopt;
  }
  Column names({"name", ColumnType::text});
  bool is_first = true;
  for (std::string_view lines; !(lines = text.peek_lines()).empty();) {
    const std::size_t size = lines.size();
    while (!lines.empty()) {
      const std::string_view line = formats::trim(formats::take_line(lines));
      const std::string_view name = unquoted_name(line);
      if (name.empty() || line.starts_with('#')) continue;
      if (is_first && name.find_first_of(",;|\t") != name.npos) return std::nullopt;
      if (std::exchange(is_first, false) && is_heading_of_names(name)) {
        names.info.name = name;
      } else {
        names.add_text(name);
      }
    }
    text.skip(size);
  }
  NamedRows rows{{{std::move(names)}}};
  text.report_guess(rows.notes);
  return rows;
}

// Under any other heading, the first row might be a target that was taken for a header.
std::optional<NamedRows> read_table_of_names(const InputFile& file, const InputOptions& options,
                                             const ColumnTypes& types = {}) {
  Input input(file, options, types);
  const Sample& sample = input.sample();
  const Place name = find_name(sample, {}, options.id_column);
  if (!name || *name >= sample.own_columns()) return std::nullopt;
  if (options.id_column.empty() && sample.has_header() &&
      !is_heading_of_names(sample.info(*name).name)) {
    return std::nullopt;
  }
  NamedRows rows{.name = *name, .notes = sample.header.notes};
  RowCounts counts(options.skip_bad);
  TypeSurvey survey(sample.header, name);
  while (const PendingBatch pending = input.next()) {
    Batch batch = pending();
    counts.add(sample, KeptRows(batch));
    batch.table.columns.resize(sample.own_columns());
    for (std::size_t place = 0; place < sample.own_columns(); ++place) {
      survey.see(place, batch.table.columns[place], batch.spellings[place]);
    }
    append(rows.table, batch.table);
  }
  if (types.empty() && !survey.needed().empty() && file.can_read_again()) {
    return read_table_of_names(file, options, survey.needed());
  }
  std::ranges::move(counts.notes(), std::back_inserter(rows.notes));
  return rows;
}

bool has_position_columns(const InputFile& file, const InputOptions& options) try {
  return shows_position(Input(file, options).sample());
} catch (const Error&) {
  return false;  // names with blanks in them make a ragged table
}

std::string first_problems(const std::vector<std::string>& problems) {
  constexpr std::size_t most = 5;
  std::vector<std::string> lines(problems.begin(),
                                 problems.begin() + std::min(problems.size(), most));
  if (problems.size() > most) lines.push_back(fmt::format("and {} more", problems.size() - most));
  return joined(lines, "\n  ");
}

}  // namespace

std::optional<TargetList> read_named_targets(const InputFile& file, const InputOptions& options,
                                             const NameResolver& resolve, const Error& as_table) {
  if (!options.ra_column.empty() || !options.dec_column.empty() || !file.can_read_again() ||
      has_position_columns(file, options)) {
    return std::nullopt;
  }
  std::optional<NamedRows> rows = read_bare_names(file, options);
  if (!rows) rows = read_table_of_names(file, options);
  if (!rows || rows->table.rows() == 0) return std::nullopt;

  const Column& column = rows->table.columns[rows->name];
  std::vector<std::string> names, problems;
  for (std::size_t row = 0; row < column.size(); ++row) names.push_back(column.to_string(row));
  const std::vector<Resolution> resolutions = resolve(names);
  TargetList list{.notes = std::move(rows->notes)};
  std::vector<std::uint32_t> resolved;
  for (std::uint32_t row = 0; row < names.size(); ++row) {
    if (!resolutions[row].problem.empty()) {
      problems.push_back(fmt::format("target {}: {}", row + 1, resolutions[row].problem));
      continue;
    }
    resolved.push_back(row);
    list.tracks.push_back(resolutions[row].track);
    list.names.push_back(std::move(names[row]));
  }
  if (resolved.empty()) {
    fail(ErrorCode::bad_input, "{}\nNor can it be read as a list of names:\n  {}", as_table.what(),
         first_problems(problems));
  }
  if (!problems.empty() && !options.skip_bad) {
    fail(ErrorCode::bad_input,
         "{} has names that cannot be placed (--skip-bad leaves them out):\n  {}", file.name(),
         first_problems(problems));
  }
  list.notes.emplace_back("the list has no positions, so its targets are found by name");
  if (!problems.empty()) {
    list.notes.push_back("left out, as they cannot be placed:\n  " + first_problems(problems));
  }
  list.table = take(rows->table, resolved);
  return list;
}

}  // namespace starcat::ingest
