// Office Open XML workbooks (ECMA-376). A sheet is read as the CSV that it would be saved as, so
// that titles, headings and units are found by the same rules.
#include <algorithm>

#include "store/formats/decoding/number.hpp"
#include "store/formats/header.hpp"
#include "store/formats/readers.hpp"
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

// The sheet that was asked for, or else the only one in view that has values.
const ListedSheet& choose_sheet(Archive& archive, const std::vector<ListedSheet>& sheets,
                                const std::optional<std::string>& choice) {
  for (std::size_t i = 0; choice && i < sheets.size(); ++i) {
    if (is_chosen(*choice, sheets[i].name, i + 1)) return sheets[i];
  }
  std::vector<TableEntry> tables;
  for (const ListedSheet& sheet : sheets) {
    const bool offered = !sheet.hidden && contains(sheet.part, "worksheets/");
    tables.push_back({sheet.name, offered && sheet_has_values(archive, sheet.part)});
  }
  const auto filled = std::ranges::count(tables, true, &TableEntry::has_rows);
  if (choice || filled > 1) refuse_choice(archive.name(), tables, choice);
  if (filled == 0) refuse(archive.name(), "the workbook is empty");
  return sheets[std::ranges::find(tables, true, &TableEntry::has_rows) - tables.begin()];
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
  const ListedSheet& sheet = choose_sheet(archive, sheets, options.table);
  if (parts.contains("/styles")) tables.formats = read_formats(archive, parts["/styles"]);
  if (parts.contains("/sharedStrings")) {
    tables.strings = read_shared_strings(archive, parts["/sharedStrings"]);
  }
  TableHeader origin = {.format = "xlsx"};
  std::string csv = sheet_as_csv(archive, sheet.part, tables, origin.notes);
  if (trim(csv).empty()) refuse(archive.name(), "the sheet {} is empty", sheet.name);
  return open_delimited({ByteStream(archive.name(), std::move(csv)), "UTF-8"}, options, ',',
                        origin);
}

}  // namespace starcat::formats
