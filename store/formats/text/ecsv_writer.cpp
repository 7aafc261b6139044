// ECSV 1.0, with commas.
#include "store/formats/decoding/strings.hpp"
#include "store/formats/writers.hpp"

namespace starcat::formats {
namespace {

class EcsvWriter final : public FormatWriter {
 public:
  using FormatWriter::FormatWriter;

 private:
  void begin(const Table& page) override {
    out += "# %ECSV 1.0\n# ---\n# delimiter: ','\n# datatype:\n";
    for (const Column& column : page.columns) describe(column.info);
    if (!options.table_name.empty() || options.epoch) out += "# meta:\n";
    add_entry("#   name: ", options.table_name);
    if (options.epoch) out += "#   epoch: " + year_text(*options.epoch) + '\n';
    for (const Column& column : page.columns) {
      if (&column != page.columns.data()) out += ',';
      add_text(printable(column.info.name));
    }
    out += '\n';
  }

  void describe(const ColumnInfo& info) {
    add_entry("# - name: ", printable(info.name));
    add_entry("#   unit: ", info.unit);
    add_entry("#   datatype: ", info.type == ColumnType::boolean ? "bool"
                                : info.type == ColumnType::text  ? "string"
                                                                 : type_name(info.type));
    add_entry("#   description: ", info.description);
    add_entry("#   meta:\n#     ucd: ", info.ucd);
  }

  void add_entry(std::string_view key, std::string_view value) {
    if (value.empty()) return;
    out += key;
    append_json_text(out, value);
    out += '\n';
  }

  void add_row(const Table& page, std::size_t row) override {
    for (const Column& column : page.columns) {
      if (&column != page.columns.data()) out += ',';
      if (column.is_null(row)) {
        out += "\"\"";
      } else if (column.type() == ColumnType::text) {
        add_text(column.text(row));
      } else if (column.type() == ColumnType::boolean) {
        out += column.integer(row) != 0 ? "True" : "False";
      } else {
        append_value(out, column, row);
      }
    }
    out += '\n';
  }

  void add_text(std::string_view text) {
    if (!text.empty() && text.find_first_of("\",#\r\n\t ") == std::string_view::npos) {
      out += text;
    } else {
      append_csv_text(out, text);
    }
  }
};

}  // namespace

Writer make_ecsv_writer(std::ostream& out, const WriteOptions& options) {
  return std::make_unique<EcsvWriter>(out, options);
}

}  // namespace starcat::formats
