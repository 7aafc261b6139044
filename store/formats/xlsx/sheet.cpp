#include "store/formats/xlsx/sheet.hpp"

#include <charconv>
#include <utility>

#include "store/formats/decoding/number.hpp"
#include "store/formats/header.hpp"
#include "store/formats/writers.hpp"

namespace starcat::formats {
namespace {

constexpr std::size_t most_sheet_rows = 1 << 20;

std::size_t index_in(std::string_view digits) {
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), index);
  return error == std::errc() && end == digits.data() + digits.size() ? index : npos;
}

// _x000D_ stands for a character that XML cannot hold.
std::string unescaped(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; (at = text.find("_x")) != npos && text.size() >= at + 7;) {
    unsigned code = 0;
    const char* const end = text.data() + at + 6;
    const bool escape = std::from_chars(end - 4, end, code, 16).ptr == end && *end == '_' &&
                        (code < 0xD800 || code > 0xDFFF);
    plain += text.substr(0, escape ? at : at + 1);
    if (escape) append_character(plain, code);
    text.remove_prefix(escape ? at + 7 : at + 1);
  }
  return plain += text;
}

// Gathers what stands in <v> and <t>, but for the pronunciation in <rPh>.
class ValueHandler : public XmlHandler {
 public:
  void start(std::string_view element, Attributes /*attributes*/) override {
    if (element == "rPh") phonetic_ = true;
    in_value_ = !phonetic_ && (element == "v" || element == "t");
  }
  void end(std::string_view element) override {
    if (element == "rPh") phonetic_ = false;
    in_value_ = false;
  }
  void characters(std::string_view text) override {
    if (in_value_) value += text;
  }

  std::string value;

 private:
  bool in_value_ = false, phonetic_ = false;
};

class StringsHandler final : public ValueHandler {
 public:
  void end(std::string_view element) override {
    ValueHandler::end(element);
    if (element != "si") return;
    strings.add(unescaped(value));
    value.clear();
  }

  SharedStrings strings;
};

class SheetHandler final : public ValueHandler {
 public:
  SheetHandler(std::string file, const WorkbookTables& tables)
      : file_(std::move(file)), tables_(tables) {}

  void start(std::string_view element, Attributes attributes) override {
    ValueHandler::start(element, attributes);
    if (element == "row") begin_row(attributes["r"]);
    if (element == "f") has_formula_ = true;
    if (element != "c") return;
    move_to(attributes["r"]);
    type_ = attributes["t"];
    style_ = index_in(attributes["s"]);
    has_formula_ = false;
    value.clear();
  }

  void end(std::string_view element) override {
    ValueHandler::end(element);
    if (element != "c") return;
    if (has_formula_ && value.empty() && type_ != "str") ++uncomputed_;
    const double size = type_.empty() || type_ == "n" ? std::abs(parse_number(value).real) : 0;
    if (size >= 1e15 && size < 1e19) ++rounded_;
    add_cell(printable(cell_text()));
    ++column_;
  }

  // Each line gains the commas that it lacks, and loses those of empty columns on the left.
  std::string csv() const {
    std::string text;
    for (const Line& line : lines_) {
      if (line.text.starts_with('#')) {
        text += line.text;
      } else if (!line.text.empty()) {
        text.append(line.first - first_column_, ',').append(line.text);
        text.append(last_column_ - line.last, ',');
      }
      text += '\n';
      check_size(text.size());
    }
    return text;
  }

  void add_notes(std::vector<std::string>& notes) const {
    if (uncomputed_ > 0) {
      notes.push_back(fmt::format(
          "formulas with no stored value are read as blank: {}; open the workbook in a spreadsheet "
          "and save it",
          uncomputed_));
    }
    if (rounded_ == 0) return;
    notes.push_back(fmt::format(
        "numbers of 16 to 19 digits, which a spreadsheet rounds: {}; if they are ids, enter them "
        "again as text",
        rounded_));
  }

 private:
  struct Line {
    std::string text;
    std::size_t first = 0, last = 0;  // columns
  };

  void begin_row(std::string_view number) {
    const std::size_t row = number.empty() ? lines_.size() + 1 : index_in(number);
    if (row <= lines_.size() || row > most_sheet_rows) {
      refuse(file_, "the sheet is damaged: row '{}' is out of order", excerpt(number));
    }
    lines_.resize(row);
    column_ = 0;
  }

  // "AB12" is in column 27, from 0.
  void move_to(std::string_view reference) {
    std::size_t column = 0;
    for (const char letter : reference.substr(0, 4)) {
      if (letter >= 'A' && letter <= 'Z') column = column * 26 + (letter - 'A' + 1);
    }
    if (lines_.empty() || (column > 0 && column - 1 < column_)) {
      refuse(file_, "the sheet is damaged: cell '{}' is out of order", excerpt(reference));
    }
    if (column > 0) column_ = column - 1;
  }

  std::string cell_text() const {
    if (value.empty()) return {};
    if (type_ == "b") return value == "0" ? "false" : "true";
    if (type_ == "s") {
      if (const auto text = tables_.strings.at(index_in(trim(value)))) return std::string(*text);
      refuse(file_, "the sheet is damaged: row {} names a text that is not there", lines_.size());
    }
    const Number number = parse_number(trim(value));
    if (!(type_.empty() || type_ == "n") || !number.is_number()) return unescaped(value);
    if (number.kind == Number::Kind::huge || !fits_float64(number.whole)) return value;
    const CellFormat format =
        style_ < tables_.formats.size() ? tables_.formats[style_] : CellFormat{};
    return spell_cell(number.real, format, tables_.from_1904);
  }

  // A cell that begins with # is a comment only while it is alone in its row.
  void add_cell(const std::string& text) {
    if (trim(text).empty() || lines_.empty()) return;
    check_width(file_, column_ + 1);
    Line& line = lines_.back();
    const std::size_t before = line.text.size();
    if (line.text.starts_with('#')) append_csv_text(line.text, std::exchange(line.text, {}));
    if (before == 0) line.first = line.last = column_;
    line.text.append(column_ - line.last, ',');
    const bool comment = before == 0 && text.starts_with("# ");
    if (comment || text.find_first_of(",\"#") == npos) {
      line.text += text;
    } else {
      append_csv_text(line.text, text);
    }
    line.last = column_;
    first_column_ = std::min(first_column_, column_);
    last_column_ = std::max(last_column_, column_);
    check_size(bytes_ += line.text.size() - before);
  }

  void check_size(std::size_t bytes) const {
    if (bytes <= max_unpacked_bytes) return;
    refuse(file_, "the sheet's text is longer than the limit of {} MiB", max_unpacked_bytes >> 20);
  }

  std::string file_;
  const WorkbookTables& tables_;
  std::vector<Line> lines_;
  std::size_t column_ = 0, first_column_ = npos, last_column_ = 0, bytes_ = 0;
  std::size_t uncomputed_ = 0, rounded_ = 0;
  std::string type_;  // of the cell that is open, like the next two
  std::size_t style_ = npos;
  bool has_formula_ = false;
};

}  // namespace

std::optional<std::string_view> SharedStrings::at(std::size_t index) const {
  if (index >= ends_.size()) return std::nullopt;
  const std::size_t begin = index == 0 ? 0 : ends_[index - 1];
  return std::string_view(characters_).substr(begin, ends_[index] - begin);
}

SharedStrings read_shared_strings(Archive& archive, std::string_view part) {
  StringsHandler handler;
  archive.parse(part, handler);
  return std::move(handler.strings);
}

std::string sheet_as_csv(Archive& archive, std::string_view part, const WorkbookTables& tables,
                         std::vector<std::string>& notes) {
  SheetHandler handler(archive.name(), tables);
  archive.parse(part, handler);
  handler.add_notes(notes);
  return handler.csv();
}

}  // namespace starcat::formats
