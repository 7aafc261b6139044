// Fixed-width files of the CDS, laid out by the "Byte-by-byte Description" in their ReadMe.
#include <fnmatch.h>

#include <algorithm>
#include <charconv>

#include "store/formats/decoding/strings.hpp"
#include "store/formats/header.hpp"
#include "store/formats/limits.hpp"
#include "store/formats/readers.hpp"
#include "store/formats/text/text_table.hpp"

namespace starcat::formats {
namespace {

struct Description {
  std::vector<std::string> files;  // names or patterns
  std::string_view body;           // from the line after the title, to the end of the ReadMe
};

bool is_title(std::string_view line) {
  return is_one_of(take_word(line), "byte-by-byte byte-per-byte") &&
         is_one_of(take_word(line).substr(0, 11), "description");
}

std::vector<Description> descriptions_in(std::string_view readme) {
  std::vector<Description> descriptions;
  while (!readme.empty() && descriptions.size() < max_tables) {
    const std::string_view line = take_line(readme);
    if (!is_title(line)) continue;
    // The list of files may run on to more lines.
    std::string list(line.substr(line.find(':') + 1));
    for (std::string_view ahead = readme; ahead.starts_with(' '); readme = ahead) {
      const std::string_view more = take_line(ahead);
      if (contains(more, "Bytes") || is_rule(more)) break;
      list += more;
    }
    std::ranges::replace(list, ',', ' ');
    Description& description = descriptions.emplace_back(Description{.body = readme});
    for (std::string_view rest = list; !trim(rest).empty();)
      description.files.emplace_back(take_word(rest));
  }
  return descriptions;
}

// What stands above the first description.
std::string_view preface_of(std::string_view readme) {
  for (std::string_view rest = readme; !rest.empty();) {
    const std::string_view line = take_line(rest);
    if (is_title(line)) return {readme.data(), line.data()};
  }
  return {};
}

// A large table comes in numbered parts, such as tyc2.dat.07.gz.
bool describes(const Description& description, std::filesystem::path file) {
  file = file.filename();
  if (file.extension() == ".gz") file = file.stem();
  const std::string extension = file.extension();
  const bool part = extension.size() > 1 && extension.find_first_not_of(".0123456789") == npos;
  return std::ranges::any_of(description.files, [&](std::string pattern) {
    if (pattern.ends_with(".gz")) pattern.resize(pattern.size() - 3);
    const auto matches = [&pattern](const std::string& name) {
      return fnmatch(pattern.c_str(), name.c_str(), FNM_CASEFOLD) == 0;
    };
    return matches(file) || matches(file.string() + ".dat") ||
           ((part || extension == ".dat") && matches(file.stem()));
  });
}

std::size_t take_count(std::string_view& text) {
  text = trim(text);
  std::size_t count = 0;
  text.remove_prefix(std::from_chars(text.data(), text.data() + text.size(), count).ptr -
                     text.data());
  return count;
}

struct DescribedColumn {
  TextColumn column;
  Span span;
  std::size_t repeat = 1;
};

// "  26- 31  I6  ---  HD  [1/225300]? Henry Draper number"; nothing for a line that runs on.
std::optional<DescribedColumn> entry_of(std::string_view line) {
  constexpr std::size_t deepest_indent = 12;
  if (line.find_first_not_of(' ') > deepest_indent) return std::nullopt;
  const std::size_t first = take_count(line);
  std::size_t last = first;
  if (trim(line).starts_with('-')) {
    line = trim(line).substr(1);
    last = take_count(line);
  }
  std::string_view form = take_word(line);
  const std::size_t repeat = std::max<std::size_t>(take_count(form), 1);
  if (first == 0 || last < first || last > max_row_bytes || repeat > last - first + 1 ||
      form.size() < 2 || !contains("AIFED", form.substr(0, 1)) || !is_digit(form[1])) {
    return std::nullopt;
  }
  const std::size_t width = (last - first + 1) / repeat;
  ColumnInfo info;
  info.type = form[0] == 'A'   ? ColumnType::text
              : form[0] == 'I' ? integer_of_width(width)
                               : ColumnType::float64;
  if (const std::string_view unit = take_word(line); !is_null_word(unit)) info.unit = unit;
  info.name = take_word(line);
  info.description = trim(line);
  return DescribedColumn{{std::move(info), true}, {first - 1, first - 1 + width}, repeat};
}

// An explanation begins with marks: * for a note, [limits], ? or ?=value for nulls, + for order.
void read_marks(TextColumn& column) {
  std::string_view text = column.info.description;
  if (text.starts_with('*')) text.remove_prefix(1);
  if (text.starts_with('[') || text.starts_with(']')) {
    text.remove_prefix(text.find_first_of("[]", 1) + 1);
  }
  if (text.starts_with("+=") || text.starts_with("-=")) text.remove_prefix(2);
  if (text.starts_with("+?") || text.starts_with("-?")) text.remove_prefix(1);
  if (text.starts_with("?=")) {
    text.remove_prefix(2);
    if (!text.starts_with(' ')) column.null_text = take_word(text);
  }
  text.remove_prefix(std::min(text.find_first_not_of("?!+= "), text.size()));
  column.info.description = single_spaced(text);
}

// Reads the entries at the front of `body`, and leaves it after their closing rule.
std::vector<DescribedColumn> take_entries(std::string_view file, std::string_view& body) {
  std::vector<DescribedColumn> entries;
  while (!body.empty()) {
    const std::string_view line = take_line(body);
    if (std::optional<DescribedColumn> entry = entry_of(line)) {
      entries.push_back(std::move(*entry));
      check_width(file, entries.size());
    } else if (!entries.empty()) {
      if (is_rule(line) || !(line.empty() || line.starts_with(' '))) break;
      entries.back().column.info.description.append(" ").append(trim(line));
    }
  }
  return entries;
}

TextFormat format_of(std::string_view file, const std::vector<DescribedColumn>& entries) {
  std::vector<TextColumn> columns;
  std::vector<Span> spans;
  std::size_t covered = 0, length = 0;
  for (const auto& [marked, span, repeat] : entries) {
    TextColumn column = marked;
    if (column.info.name == "---") continue;  // a separator, or a constant
    read_marks(column);
    check_width(file, columns.size() + repeat);
    if (repeat > 1) column.info.description = excerpt(column.info.description);
    const std::size_t width = span.last - span.first;
    for (std::size_t i = 0; i < repeat; ++i) {
      columns.push_back(column);
      if (repeat > 1)
        columns.back().info.name = fmt::format("{}_{}", excerpt(column.info.name), i + 1);
      spans.push_back({span.first + i * width, span.last + i * width});
      covered += width;
      length = std::max(length, spans.back().last);
    }
  }
  if (columns.empty()) refuse(file, "its byte-by-byte description has no columns");
  if (covered > 4 * length) refuse(file, "the columns of its byte-by-byte description overlap");
  return fixed_width_format(std::move(columns), std::move(spans));
}

// The notes beneath a description, by their labels: "(1)", or "on RAh, RAm".
std::vector<std::pair<std::string, std::string>> notes_in(std::string_view body) {
  constexpr std::size_t most_notes = 200, longest_note = 2000;
  std::vector<std::pair<std::string, std::string>> notes;
  while (!body.empty() && notes.size() <= most_notes) {
    const std::string_view line = take_line(body);
    if (is_title(line) || (line.starts_with("----------") && !notes.empty())) break;
    if (const std::size_t colon = line.find(':'); line.starts_with("Note ") && colon != npos) {
      std::string label(line.substr(4, colon - 4));
      std::ranges::replace(label, ',', ' ');
      notes.emplace_back(label + ' ', line.substr(colon + 1));
    } else if (!notes.empty() && line.starts_with(' ')) {
      if (notes.back().second.size() < longest_note) notes.back().second += line;
    } else if (!trim(line).empty()) {
      break;
    }
  }
  return notes;
}

// A coordinate's equinox may be stated only in the note that its explanation points to.
TableHeader header_with_notes(const TextFormat& format, std::string_view body) {
  TableHeader header = {.format = "cds"};
  for (const auto& [label, text] : notes_in(body)) {
    for (const TextColumn& column : format.columns) {
      const ColumnInfo& info = column.info;
      const bool numbered = trim(label).starts_with('(') && info.description.ends_with(trim(label));
      if (numbered || contains(label, ' ' + info.name + ' ')) {
        add_keyword(header, "note:" + info.name, single_spaced(text));
      }
    }
  }
  return header;
}

std::optional<std::filesystem::path> readme_beside(const std::filesystem::path& file) {
  if (file == "-") return std::nullopt;
  for (const char* name : {"ReadMe", "ReadMe.txt", "README", "readme", "readme.txt", "ReadMe.gz"}) {
    std::error_code ignored;
    const std::filesystem::path readme = file.parent_path() / name;
    if (is_regular_file(readme, ignored)) return readme;
  }
  return std::nullopt;
}

// Given a ReadMe and a renamed file, --table says which of the described files it is.
const Description& choose(const Text& readme, const std::vector<Description>& descriptions,
                          const ReadOptions& options) {
  if (descriptions.empty()) refuse(readme.name(), "this ReadMe has no byte-by-byte description");
  if (descriptions.size() == 1 && !options.table) return descriptions.front();
  std::vector<TableEntry> tables;
  for (const Description& description : descriptions) {
    tables.push_back({description.files.empty() ? "" : description.files.front(), true});
    if (options.table && (is_chosen(*options.table, tables.back().name, tables.size()) ||
                          describes(description, *options.table))) {
      return description;
    }
  }
  refuse_choice(readme.name(), tables, options.table);
}

}  // namespace

std::optional<TextFormat> format_from_readme(const std::filesystem::path& file,
                                             const ReadOptions& options, TableHeader& header) {
  const auto path = options.readme ? options.readme : readme_beside(file);
  if (!path) return std::nullopt;
  std::optional<Text> readme;
  std::vector<Description> descriptions;
  try {
    descriptions =
        descriptions_in(readme.emplace(ByteStream(*path), std::nullopt).peek(max_header_bytes));
  } catch (const Error&) {
    if (options.readme) throw;
    return std::nullopt;  // it merely lies in the same directory
  }
  const auto named = std::ranges::find_if(descriptions, [&file](const Description& description) {
    return describes(description, file);
  });
  const bool by_name = named != descriptions.end() && !(options.readme && options.table);
  if (!by_name && !options.readme) return std::nullopt;
  std::string_view body = (by_name ? *named : choose(*readme, descriptions, options)).body;
  TextFormat format = format_of(readme->name(), take_entries(readme->name(), body));
  header = header_with_notes(format, body);
  add_remarks(header, preface_of(readme->peek(max_header_bytes)));
  return format;
}

bool is_described(std::string_view start) {
  return !descriptions_in(start.substr(0, 1 << 16)).empty();
}

Reader open_described(Text text, const ReadOptions& options) {
  const std::string_view lines = text.peek_lines();
  const std::vector<Description> descriptions = descriptions_in(lines);
  // Notes may follow the description, and the rows begin after the last full-width rule.
  std::string_view body = descriptions.empty() ? "" : descriptions.front().body;
  std::vector<DescribedColumn> entries = take_entries(text.name(), body);
  const std::string_view notes = body;
  for (std::string_view ahead = body; !ahead.empty();) {
    const std::string_view line = take_line(ahead);
    if ((line.starts_with("----------") || line.starts_with("==========")) && is_rule(line))
      body = ahead;
  }
  const bool has_rows = !trim(body).empty() && !trim(body).starts_with("(End)");
  if (descriptions.size() != 1 ||
      (!has_rows && (contains(lines, "File Summary") || contains(lines, "(End)")))) {
    refuse(text.name(), "this is a ReadMe; name one of the data files that it describes");
  }
  TextFormat format = format_of(text.name(), entries);
  TableHeader header = header_with_notes(format, notes.substr(0, notes.size() - body.size()));
  add_remarks(header, preface_of(lines));
  text.skip(lines.size() - body.size());
  return read_text_rows(std::move(text), std::move(format), std::move(header), options);
}

}  // namespace starcat::formats
