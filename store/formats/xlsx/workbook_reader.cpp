// Office Open XML workbooks (ECMA-376). A sheet is read as the CSV that it would be saved as, so
// that titles, headings and units are found by the same rules.
#include <algorithm>

#include "store/formats/decoding/number.hpp"
#include "store/formats/header.hpp"
#include "store/formats/readers.hpp"
#include "store/formats/text/sniff.hpp"
#include "store/formats/xlsx/sheet.hpp"

namespace starcat::formats {
namespace {

using ElementVisitor = std::function<void(std::string_view element, Attributes attributes)>;

void for_each_element(Archive& archive, std::string_view part, ElementVisitor visit) {
  struct Handler final : XmlHandler {
    void start(std::string_view element, Attributes attributes) override {
      visit(element, attributes);
    }
    void end(std::string_view /*element*/) override {}
    void characters(std::string_view /*text*/) override {}
    ElementVisitor visit;
  } handler;
  handler.visit = std::move(visit);
  archive.parse(part, handler);
}

// The parts that one part refers to: by the id of each, and by the last word of its type.
std::map<std::string, std::string> related_parts(Archive& archive,
                                                 const std::filesystem::path& part) {
  std::map<std::string, std::string> parts;
  const std::string list = part.parent_path() / "_rels" / (part.filename().string() + ".rels");
  if (!archive.has(list)) return parts;
  for_each_element(archive, list, [&](std::string_view element, Attributes attributes) {
    if (element != "Relationship" || parts.size() > 2 * max_tables) return;
    const std::string target = (part.parent_path() / attributes["Target"].substr(0, 512))
                                   .lexically_normal()
                                   .relative_path();
    const std::string_view type = attributes["Type"];
    parts.emplace(excerpt(attributes["Id"]), target);
    parts.emplace('/' + excerpt(type.substr(type.rfind('/') + 1)), target);
  });
  return parts;
}

std::vector<CellFormat> read_formats(Archive& archive, std::string_view part) {
  std::map<std::int64_t, CellFormat> custom;
  std::vector<CellFormat> formats;
  bool of_cells = false;  // those of named styles come first
  for_each_element(archive, part, [&](std::string_view element, Attributes attributes) {
    const std::int64_t number = parse_number(attributes["numFmtId"]).whole;
    if (element == "numFmt") custom.emplace(number, format_of_code(attributes["formatCode"]));
    if (element.ends_with("Xfs")) of_cells = element == "cellXfs";
    if (element != "xf" || !of_cells) return;
    const auto found = custom.find(number);
    formats.push_back(found != custom.end() ? found->second
                                            : built_in_format(static_cast<int>(number)));
  });
  return formats;
}

struct ListedSheet {
  std::string name, part;
  bool hidden = false;
};

struct SheetText {
  std::string name, csv;
  std::vector<std::string> notes = {};
};

SheetText text_of(Archive& archive, const ListedSheet& sheet, const WorkbookTables& tables) {
  SheetText text = {sheet.name};
  text.csv = sheet_as_csv(archive, sheet.part, tables, text.notes);
  return text;
}

bool has_longitude_heading(std::string_view csv) {
  constexpr int rows_searched = 50;
  RecordSplitter splitter(csv.substr(0, max_row_bytes), {});
  Cells cells;
  for (int row = 0; row < rows_searched && splitter.next(cells); ++row) {
    if (cells.size() > 1 && std::ranges::any_of(cells, names_longitude)) return true;
  }
  return false;
}

// The sheet that was asked for. Else, of those in view, the only one that has values, or the only
// one that has positions.
SheetText choose_sheet(Archive& archive, const std::vector<ListedSheet>& sheets,
                       const WorkbookTables& tables, const std::optional<std::string>& choice) {
  constexpr std::size_t most_compared = 16;
  std::vector<TableEntry> entries;
  for (const ListedSheet& sheet : sheets) {
    entries.push_back({sheet.name, !sheet.hidden && contains(sheet.part, "worksheets/")});
    if (choice && is_chosen(*choice, sheet.name, entries.size())) {
      return text_of(archive, sheet, tables);
    }
  }
  if (choice || sheets.size() > most_compared) refuse_choice(archive.name(), entries, choice);

  SheetText best;
  std::size_t filled = 0, with_positions = 0;
  for (std::size_t i = 0; i < sheets.size(); ++i) {
    if (!entries[i].has_rows) continue;
    SheetText text = text_of(archive, sheets[i], tables);
    entries[i].has_rows = !trim(text.csv).empty();
    if (!entries[i].has_rows) continue;
    const bool has_positions = has_longitude_heading(text.csv);
    with_positions += has_positions ? 1 : 0;
    if (++filled == 1 || has_positions) best = std::move(text);
  }
  if (filled == 0) refuse(archive.name(), "the workbook is empty");
  if (filled == 1) return best;
  if (with_positions != 1) refuse_choice(archive.name(), entries, choice);
  best.notes.push_back(fmt::format(
      "the sheet {} is read, as no other has a column of RA; --table chooses another", best.name));
  return best;
}

}  // namespace

Reader open_workbook(ByteStream stream, const ReadOptions& options) {
  Archive archive(std::move(stream));
  const std::string workbook = related_parts(archive, "")["/officeDocument"];
  if (!workbook.ends_with("workbook.xml")) {
    refuse(archive.name(),
           "this is a zip archive, but no .xlsx workbook; save it as CSV or .xlsx, or unzip it");
  }
  std::map<std::string, std::string> parts = related_parts(archive, workbook);
  WorkbookTables tables;
  std::vector<ListedSheet> sheets;
  for_each_element(archive, workbook, [&](std::string_view element, Attributes attributes) {
    if (element == "workbookPr") tables.from_1904 = is_true_word(attributes["date1904"]);
    if (element != "sheet") return;
    if (sheets.size() == max_tables) {
      refuse(archive.name(), "it has more than the limit of {} sheets", max_tables);
    }
    sheets.push_back({excerpt(attributes["name"]),
                      parts[excerpt(attributes.in_any_namespace("id"))],
                      contains(lower_case(attributes["state"]), "hidden")});
  });
  if (parts.contains("/styles")) tables.formats = read_formats(archive, parts["/styles"]);
  if (parts.contains("/sharedStrings")) {
    tables.strings = read_shared_strings(archive, parts["/sharedStrings"]);
  }
  SheetText sheet = choose_sheet(archive, sheets, tables, options.table);
  if (trim(sheet.csv).empty()) refuse(archive.name(), "the sheet {} is empty", sheet.name);
  return open_delimited({ByteStream(archive.name(), std::move(sheet.csv)), "UTF-8"}, options, ',',
                        {.format = "xlsx", .notes = std::move(sheet.notes)});
}

}  // namespace starcat::formats
