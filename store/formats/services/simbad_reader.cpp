// SIMBAD's ASCII output: a list, with bars, tabs or semicolons, or the pages of single objects.
#include <algorithm>

#include "store/formats/decoding/strings.hpp"
#include "store/formats/header.hpp"
#include "store/formats/readers.hpp"
#include "store/formats/text/text_table.hpp"

namespace starcat::formats {
namespace {

TextColumn simbad_column(std::string_view heading) {
  TextColumn column = {.info = {.name = std::string(heading)}, .null_text = "~"};
  if (heading.starts_with("Mag ")) column.info.unit = "mag";
  if (heading == "plx") column.info.unit = "mas";
  if (heading == "pmra" || heading == "pmdec") column.info.unit = "mas/yr";
  if (heading == "identifier" || heading == "typed ident") {
    column.info.type = ColumnType::text;
    column.declared = true;
  }
  return column;
}

Cells simbad_cells(std::string_view line, char delimiter) {
  Cells cells;
  RecordSplitter(line, {.delimiter = delimiter, .quotes = false, .comments = false}).next(cells);
  return cells;
}

// Both motions share the column "pm".
void split_motion(Cells& cells, std::size_t place, std::string_view ra, std::string_view dec) {
  cells[place] = ra;
  cells.insert(cells.begin() + static_cast<std::ptrdiff_t>(place) + 1, dec);
}

// Rows are numbered. Between and after them stand rules, headings again, and messages.
TextFormat list_format(std::string_view headings, char delimiter) {
  Cells names = simbad_cells(headings, delimiter);
  const std::size_t width = names.size(), motion = std::ranges::find(names, "pm") - names.begin();
  if (motion < width) split_motion(names, motion, "pmra", "pmdec");
  TextFormat format = {.dialect = whole_lines};
  for (const std::string_view name : names) format.columns.push_back(simbad_column(name));
  format.split = [=](std::string_view line, Cells& cells) {
    cells = simbad_cells(line, delimiter);
    if (cells.empty() || cells[0].empty() || !std::ranges::all_of(cells[0], is_digit)) {
      cells.clear();
    } else if (motion < width && motion < cells.size()) {
      std::string_view rest = cells[motion];
      const std::string_view ra = take_word(rest);
      split_motion(cells, motion, ra, take_word(rest));
    }
    return std::string();
  };
  return format;
}

// The pages as a list:
//   Object * alf Lyr  ---  dS*  ---  OID=@2900336 ...
//   Coordinates(ICRS,ep=J2000,eq=2000): 18 36 56.33635  +38 47 01.2802 (Opt ) A [3.51 2.81 90] ...
//   Proper motions: 200.94 286.23 [0.32 0.40 0] A ...
//   Flux V : 0.03 [~] C ...
std::string list_of_pages(Text& text) {
  enum : std::uint8_t { identifier, coordinates, motion, parallax, blue, visual, fields };
  constexpr std::array<std::string_view, fields> labels = {
      "Object ", "Coordinates(ICRS,ep=J2000", "Proper motions:", "Parallax:", "Flux B ", "Flux V "};
  if (!text.ends_within(max_header_bytes)) {
    refuse(text.name(), "SIMBAD's pages are longer than the limit of {} bytes; ask for a list",
           max_header_bytes);
  }
  std::vector<std::array<std::string_view, fields>> objects;
  for (std::string_view lines = text.peek(max_header_bytes); !lines.empty();) {
    std::string_view line = take_line(lines);
    if (line.starts_with(labels[identifier]) && contains(line, " --- ")) {
      line = line.substr(0, line.find(" --- "));
      objects.push_back({trim(line.substr(std::min(labels[identifier].size(), line.size())))});
    }
    for (std::size_t field = coordinates; field < fields && !objects.empty(); ++field) {
      if (!line.starts_with(labels[field])) continue;
      const std::string_view value = line.substr(line.find(':') + 1);
      objects.back()[field] = trim(value.substr(0, value.find_first_not_of("0123456789+-. ")));
    }
  }
  if (objects.empty()) refuse(text.name(), "this answer from SIMBAD lists no objects");
  std::string list;
  for (std::size_t i = 0; i < objects.size(); ++i) {
    list += std::to_string(i + 1);
    for (const std::string_view value : objects[i]) list += '\t' + printable(value);
    list += '\n';
  }
  return list;
}

// A script's answer has sections, of which the last is the data, in a form of the user's own.
Reader open_script_answer(Text text, const ReadOptions& options) {
  const std::string_view lines = text.peek_lines();
  const std::size_t data = lines.find("::data::");
  if (data == npos) refuse(text.name(), "this answer from SIMBAD lists no objects");
  TableHeader header = {.format = "simbad"};
  if (contains(lines.substr(0, data), "::error::")) {
    header.notes.emplace_back("SIMBAD's answer begins with errors, so objects may be missing");
  }
  std::string_view rest = lines.substr(data);
  take_line(rest);
  text.skip(lines.size() - rest.size());
  rest = trim(text.peek_lines());
  if (is_votable(rest)) return open_votable(std::move(text), options);
  const std::string_view first = take_line(rest);
  const std::size_t mark = first.find_first_of("|\t;");
  const auto delimiter = mark == npos ? std::nullopt : std::optional(first[mark]);
  return open_delimited(std::move(text), options, delimiter, header);
}

bool is_script_answer(std::string_view start) {
  const std::string_view heading = trim(start).substr(0, 12);
  return heading.starts_with("::") &&
         is_one_of(heading.substr(2, heading.find(':', 2) - 2), "script console error data");
}

}  // namespace

bool is_simbad(std::string_view start) {
  start = trim(start.substr(0, 4096));
  if (is_script_answer(start)) return true;
  const std::string_view banner = take_line(start);
  return banner.starts_with("C.D.S.") && contains(banner, "SIMBAD");
}

Reader open_simbad(Text text, const ReadOptions& options) {
  if (is_script_answer(text.peek(4096))) return open_script_answer(std::move(text), options);
  const TableHeader header = {.format = "simbad"};
  const std::string_view lines = text.peek_lines();
  for (std::string_view rest = lines; !rest.empty();) {
    const std::string_view line = take_line(rest);
    const std::size_t mark = line.find_first_not_of("# ");
    if (!trim(line).starts_with('#') || mark == npos || !contains("|\t;,", line.substr(mark, 1))) {
      continue;
    }
    if (line[mark] == ',') break;  // a spreadsheet has saved it again
    TextFormat format = list_format(line, line[mark]);
    text.skip(lines.size() - rest.size());
    return read_text_rows(std::move(text), std::move(format), header, options);
  }
  if (contains(lines, "Number of objects")) return open_delimited(std::move(text), options);
  return read_text_rows(
      {ByteStream(text.name(), list_of_pages(text)), "UTF-8"},
      list_format("#\tidentifier\tcoord1 (ICRS,J2000/2000)\tpm\tplx\tMag B\tMag V", '\t'), header,
      options);
}

}  // namespace starcat::formats
