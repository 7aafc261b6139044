// CSV and TSV, quoted as RFC 4180 has it.
#include "store/formats/decoding/strings.hpp"
#include "store/formats/writers.hpp"

namespace starcat::formats {
namespace {

bool is_formula(std::string_view text) {
  text = text.substr(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
  if (text.starts_with('=') || text.starts_with('@')) return true;
  if (!text.starts_with('+') && !text.starts_with('-')) return false;
  return !is_number_or_angle(text) && text.find_first_not_of("+-") != std::string_view::npos;
}

class DelimitedWriter final : public FormatWriter {
 public:
  DelimitedWriter(std::ostream& stream, const WriteOptions& chosen, char delimiter)
      : FormatWriter(stream, chosen), delimiter_(delimiter) {}

 private:
  void begin(const Table& page) override {
    for (const Column& column : page.columns) {
      if (&column != page.columns.data()) out += delimiter_;
      add_text(column.info.name);
    }
    out += '\n';
  }

  void add_row(const Table& page, std::size_t row) override {
    for (const Column& column : page.columns) {
      if (&column != page.columns.data()) out += delimiter_;
      if (column.type() == ColumnType::text) {
        add_text(column.text(row));
      } else {
        append_value(out, column, row);
      }
    }
    // Readers pass over an empty line.
    if (page.columns.size() == 1 && page.columns[0].is_null(row)) out += "\"\"";
    out += '\n';
  }

  // A spreadsheet takes what follows an apostrophe as text. One set to split at semicolons or tabs
  // would find new cells in unquoted text.
  void add_text(std::string_view text) {
    if (is_formula(text)) return add_text("'" + std::string(text));
    const bool plain = text.find_first_of("\"\t\r\n;") == std::string_view::npos &&
                       text.find(delimiter_) == std::string_view::npos && !text.starts_with('#') &&
                       trim(text) == text;
    if (plain) {
      out += text;
    } else {
      append_csv_text(out, text);
    }
  }

  char delimiter_;
};

}  // namespace

Writer make_csv_writer(std::ostream& out, const WriteOptions& options) {
  return std::make_unique<DelimitedWriter>(out, options, ',');
}

Writer make_tsv_writer(std::ostream& out, const WriteOptions& options) {
  return std::make_unique<DelimitedWriter>(out, options, '\t');
}

}  // namespace starcat::formats
