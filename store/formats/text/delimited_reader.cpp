// Text with a comma, tab, semicolon, bar or blanks between its values, VizieR's included.
#include <algorithm>

#include "store/formats/decoding/number.hpp"
#include "store/formats/header.hpp"
#include "store/formats/readers.hpp"
#include "store/formats/text/aligned_columns.hpp"
#include "store/formats/text/ruled.hpp"
#include "store/formats/text/sniff.hpp"
#include "store/formats/text/text_table.hpp"

namespace starcat::formats {
namespace {

constexpr std::string_view vizier_table = "#Table";

// Excel's first line, "sep=;".
std::optional<char> take_separator_line(Text& text) {
  std::string_view lines = text.peek_lines();
  const std::string_view line = take_line(lines);
  const std::string_view bare = line.substr(line.starts_with('"') ? 1 : 0);
  if (!bare.starts_with("sep=") || bare.size() < 5 || !contains(",;|\t ", bare.substr(4, 1)))
    return std::nullopt;
  const char separator = bare[4];
  text.skip(line.size());
  return separator;
}

// What follows `key` in a line, up to one of `ends`.
std::string_view value_after(std::string_view line, std::string_view key, std::string_view ends) {
  const std::size_t at = lower_case(line).find(key);
  if (at == std::string::npos) return {};
  line.remove_prefix(at + key.size());
  return line.substr(0, line.find_first_of(ends));
}

// VizieR describes a column in one of two ways:
//   #Column  RAJ2000  (F10.6)  Right ascension  [ucd=pos.eq.ra]
//   #RAJ2000  F10.6  u=deg  UCD=pos.eq.ra w=10  Right ascension
void describe_column(std::string_view line,
                     const std::map<std::string_view, TextColumn*>& columns) {
  const bool tagged = line.starts_with("Column\t");
  if (!tagged && !contains(line, " UCD=")) return;
  if (tagged) take_word(line);
  const auto named = columns.find(take_word(line));
  if (named == columns.end()) return;
  ColumnInfo& info = named->second->info;
  const std::string form = lower_case(take_word(line));
  if (form.starts_with('a') || form.starts_with("(a")) {
    info.type = ColumnType::text;
    named->second->declared = true;
  }
  info.ucd = value_after(line, "ucd=", " \t]");
  if (tagged) {
    info.description = trim(line.substr(0, line.find("[ucd=")));
    return;
  }
  if (const auto unit = value_after(line, " u=", " "); !is_null_word(unit)) info.unit = unit;
  std::string_view rest = value_after(line, " w=", "");
  take_word(rest);
  info.description = trim(rest);
}

// The NASA Exoplanet Archive's way:
//   # COLUMN sy_pmra:        Proper Motion (RA) [mas/yr]
void describe_archive_column(std::string_view line,
                             const std::map<std::string_view, TextColumn*>& columns) {
  if (take_word(line) != "COLUMN") return;
  const std::string_view label = take_word(line);
  const auto named = columns.find(label.substr(0, label.size() - 1));
  if (!label.ends_with(':') || named == columns.end()) return;
  ColumnInfo& info = named->second->info;
  info.description = trim(line);
  if (info.unit.empty()) info.unit = unit_in(info.description);
}

void read_comments(std::string_view comments, std::vector<TextColumn>& columns,
                   TableHeader& header) {
  std::map<std::string_view, TextColumn*> by_name;
  for (TextColumn& column : columns) by_name[column.info.name] = &column;
  while (!comments.empty()) {
    std::string_view line = trim(take_line(comments));
    if (line.empty()) continue;
    line = trim(line.substr(1));
    describe_column(line, by_name);
    describe_archive_column(line, by_name);
    const std::size_t mark = line.find_first_of(":=");
    if (mark != std::string_view::npos && is_one_of(trim(line.substr(0, mark)), "epoch equinox")) {
      add_keyword(header, line.substr(0, mark), line.substr(mark + 1));
    }
  }
}

// Moves to the chosen table of a VizieR file, and returns its comments.
std::string find_table(Text& text, std::string comments, const std::string& choice) {
  for (std::size_t number = 1;; ++number) {
    const std::string_view own = std::string_view(comments).substr(comments.rfind(vizier_table));
    if (is_chosen(choice, trim(value_after(own, "#name:", "\n")), number)) return std::string(own);
    do {
      const std::string_view lines = text.peek_lines();
      if (lines.empty()) refuse_choice(text.name(), {}, choice);
      const std::size_t comment = lines.find("\n#");
      text.skip(comment == std::string_view::npos ? lines.size() : comment);
      comments = text.take_header("#");
    } while (!contains(comments, vizier_table));
  }
}

// SExtractor numbers its columns in comments, and skips the numbers that a vector takes up:
//   #   3 ALPHA_J2000   Right ascension of barycenter (J2000)   [deg]
void name_from_list(std::string_view comments, Sniffed& sniffed) {
  const std::size_t width = sniffed.names.size();
  std::vector<std::string> names, units;
  while (!comments.empty()) {
    std::string_view line = take_line(comments);
    const Number number = take_word(line) == "#" ? parse_number(take_word(line)) : Number{};
    const auto place = static_cast<std::size_t>(number.whole);
    if (place <= names.size() || place > width || (names.empty() && place != 1)) continue;
    names.resize(place - 1);
    units.resize(place - 1);
    names.emplace_back(take_word(line));
    units.emplace_back(unit_in(trim(line)));
  }
  if (names.size() < 2) return;
  names.resize(width);
  sniffed.names = std::move(names);
  sniffed.units = std::move(units);
  sniffed.has_header = true;
}

// Between blanks, a detached sign and the parts of an angle come apart, and are put back together.
void rejoin_values(std::string_view line, Cells& cells, std::size_t width,
                   std::optional<std::size_t> pair) {
  if (cells.size() <= width || cells.size() > 2 * width + 4) return;
  if (contains(line, "\"\"") || contains(line, "\\"))
    return;  // unescaped cells lie outside the line
  const std::size_t words = pair ? width + 4 : width;
  for (std::size_t i = 0; i + 1 < cells.size() && cells.size() > words; ++i) {
    if (is_one_of(cells[i], "- + \u2212")) join_cells(cells, i, 2);
  }
  if (pair && cells.size() == words) {
    join_cells(cells, *pair, 3);
    join_cells(cells, *pair + 1, 3);
  }
}

TextFormat format_of(const Sniffed& sniffed) {
  TextFormat format = {.dialect = sniffed.dialect,
                       .decimal_comma = sniffed.decimal_comma,
                       .header_record = sniffed.header_record};
  for (std::size_t i = 0; i < sniffed.names.size(); ++i) {
    ColumnInfo info = {.name = sniffed.names[i], .unit = std::string(unit_in(sniffed.names[i]))};
    if (i < sniffed.units.size() && !sniffed.units[i].empty()) info.unit = sniffed.units[i];
    format.columns.push_back({std::move(info)});
  }
  if (!sniffed.is_ruled) {
    format.split = [spans = sniffed.spans](std::string_view line, Cells& cells) {
      const bool aligned = split_aligned(line, spans, cells);
      if (is_rule(line)) cells.clear();
      return std::string(aligned ? "" : "the row does not line up with those above it");
    };
  } else if (!sniffed.spans.empty()) {
    format.split = [spans = sniffed.spans](std::string_view line, Cells& cells) {
      const bool aligned = split_ruled(line, spans, cells);
      if (is_rule(line)) cells.clear();
      return std::string(aligned ? "" : "the row does not line up with the rule under the header");
    };
  } else if (sniffed.dialect.delimiter == ' ') {
    format.split = [width = sniffed.names.size(), pair = sniffed.sexagesimal_pair,
                    names_lead = sniffed.names_lead](std::string_view line, Cells& cells) {
      if (names_lead && cells.size() > (pair ? width + 4 : width)) join_leading_name(line, cells);
      rejoin_values(line, cells, width, pair);
      return std::string();
    };
  }
  return format;
}

TableHeader header_of(const Sniffed& sniffed) {
  const char delimiter = sniffed.dialect.delimiter;
  TableHeader header = {.format = delimiter == ',' || delimiter == ';' ? "csv"
                                  : delimiter == '\t'                  ? "tsv"
                                                                       : "delimited"};
  if (!sniffed.has_header) {
    header.notes.emplace_back(
        "there is no header, so the columns are called col1, col2 and so on; for a CDS file, give "
        "--readme");
  }
  if (sniffed.title_rows > 0) {
    header.notes.push_back(fmt::format("title rows skipped: {}", sniffed.title_rows));
  }
  if (sniffed.decimal_comma)
    header.notes.emplace_back("a comma in a number is read as a decimal mark");
  return header;
}

}  // namespace

Reader open_delimited(Text text, const ReadOptions& options) {
  const std::optional<char> separator = take_separator_line(text);
  return open_delimited(std::move(text), options, separator, {});
}

Reader open_delimited(Text text, const ReadOptions& options, std::optional<char> separator,
                      const TableHeader& origin) {
  std::string comments = text.take_header("#");
  const bool from_vizier = contains(comments, "VizieR") && contains(comments, vizier_table);
  if (from_vizier && options.table)
    comments = find_table(text, std::move(comments), *options.table);

  std::string_view lines = text.peek_lines();
  if (lines.empty()) refuse(text.name(), "the file holds only comments");
  if (from_vizier) lines = lines.substr(0, lines.find("\n#"));
  Sniffed sniffed = sniff(comments, lines, separator);
  if (!sniffed.has_header) name_from_list(comments, sniffed);
  check_width(text.name(), sniffed.names.size());

  TextFormat format = format_of(sniffed);
  if (!from_vizier) {
    format.hidden_rows = count_hidden_rows(format, comments) +
                         count_hidden_rows(format, lines.substr(0, sniffed.data_offset));
  }
  TableHeader header = header_of(sniffed);
  if (!from_vizier) {
    add_remarks(header, comments);
    const std::string_view above = lines.substr(0, sniffed.data_offset);
    add_remarks(header,
                above.substr(0, sniffed.has_header ? above.find(sniffed.header_record) : npos));
  }
  text.skip(sniffed.data_offset);
  if (!origin.format.empty()) header.format = origin.format;
  header.notes.insert(header.notes.begin(), origin.notes.begin(), origin.notes.end());
  read_comments(comments, format.columns, header);
  if (from_vizier) format.next_table = vizier_table;
  return read_text_rows(std::move(text), std::move(format), std::move(header), options);
}

}  // namespace starcat::formats
