// IPAC tables: keywords after backslashes, up to four heading lines between bars, then rows that
// line up with the bars.
#include <algorithm>

#include "store/formats/decoding/strings.hpp"
#include "store/formats/header.hpp"
#include "store/formats/readers.hpp"
#include "store/formats/text/text_table.hpp"

namespace starcat::formats {
namespace {

// The stretches between the bars, and the bars themselves.
struct Grid {
  std::vector<Span> values, bars;
};

Grid grid_of(std::string_view names) {
  Grid grid;
  std::size_t character = 0;
  for (const char c : names) {
    if (c == '|') {
      if (!grid.bars.empty()) grid.values.push_back({grid.bars.back().last, character});
      grid.bars.push_back({character, character + 1});
    }
    if (!is_continuation(c)) ++character;
  }
  if (!grid.bars.empty()) grid.bars.back().last = std::string_view::npos;
  return grid;
}

Cells headings(std::string_view line) {
  Cells cells;
  line = trim(line).substr(1);
  for (std::size_t bar = line.find('|'); bar != std::string_view::npos; bar = line.find('|')) {
    cells.push_back(trim(line.substr(0, bar)));
    line.remove_prefix(bar + 1);
  }
  return cells;
}

// Old tables pad their headings with dashes.
std::string_view undashed(std::string_view heading) {
  while (heading.starts_with('-')) heading.remove_prefix(1);
  while (heading.ends_with('-')) heading.remove_suffix(1);
  return heading;
}

// A type may be cut to any length. Its reals have as many digits as they like.
void declare(TextColumn& column, std::string_view type) {
  const std::string lower = lower_case(type);
  const auto is = [&lower](std::string_view name) { return name.starts_with(lower); };
  column.declared = !lower.empty();
  column.info.type = is("double") || is("real") || is("float") ? ColumnType::float64
                     : is("integer")                           ? ColumnType::int32
                     : is("long")                              ? ColumnType::int64
                                                               : ColumnType::text;
}

std::vector<TextColumn> columns_of(const std::vector<Cells>& lines) {
  std::vector<TextColumn> columns(lines.front().size());
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const auto heading = [&](std::size_t line) {
      return line < lines.size() && i < lines[line].size() ? lines[line][i] : "";
    };
    columns[i].info.name = undashed(heading(0));
    declare(columns[i], undashed(heading(1)));
    columns[i].info.unit = undashed(heading(2));
    columns[i].null_text = heading(3).empty() ? "null" : heading(3);
  }
  return columns;
}

// A row that strays under a bar is split at its blanks instead, so that no digit is cut off.
std::string split_row(const Grid& grid, std::string_view line, Cells& cells) {
  split_fixed(line, grid.bars, cells);
  if (std::ranges::all_of(cells, &std::string_view::empty)) {
    split_fixed(line, grid.values, cells);
    return {};
  }
  cells.clear();
  for (auto word = take_word(line); !word.empty(); word = take_word(line)) cells.push_back(word);
  return cells.size() == grid.values.size() ? ""
                                            : "the row does not line up with the header's bars";
}

}  // namespace

bool is_ipac(std::string_view start) {
  bool keywords = false, typed = false;
  std::size_t heading_lines = 0;
  while (!start.empty()) {
    const std::string_view line = trim(take_line(start));
    if (line.starts_with('\\')) {
      keywords = true;
    } else if (line.starts_with('|')) {
      if (++heading_lines == 2) typed = contains(line, "double") || contains(line, "char");
    } else if (!line.empty()) {
      return heading_lines > 0 && heading_lines <= 4;
    }
  }
  return heading_lines > 0 && heading_lines <= 4 && (keywords || typed);
}

Reader open_ipac(Text text, const ReadOptions& options) {
  const std::string preamble = text.take_header("\\|");
  TableHeader header = {.format = "ipac"};
  Grid grid;
  std::vector<Cells> heading_lines;
  for (std::string_view rest = preamble; !rest.empty();) {
    const std::string_view line = take_line(rest);
    const std::size_t equals = line.find('=');
    if (trim(line).starts_with('|')) {
      if (heading_lines.empty()) grid = grid_of(line);
      heading_lines.push_back(headings(line));
    } else if (line.starts_with('\\') && !line.starts_with("\\ ") &&
               equals != std::string_view::npos) {
      add_keyword(header, line.substr(1, equals - 1), line.substr(equals + 1));
    } else {
      add_remarks(header, line);
    }
  }
  if (grid.values.empty()) refuse(text.name(), "the IPAC header names no columns");
  check_width(text.name(), grid.values.size());
  TextFormat format = {.columns = columns_of(heading_lines),
                       .dialect = whole_lines,
                       .split = std::bind_front(split_row, std::move(grid))};
  return read_text_rows(std::move(text), std::move(format), std::move(header), options);
}

}  // namespace starcat::formats
