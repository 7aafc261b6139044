// VOTable 1.3, as TABLEDATA.
#include <fmt/core.h>

#include <array>

#include "store/formats/decoding/strings.hpp"
#include "store/formats/votable/xml.hpp"
#include "store/formats/writers.hpp"

namespace starcat::formats {
namespace {

class VoTableWriter final : public FormatWriter {
 public:
  using FormatWriter::FormatWriter;

 private:
  void begin(const Table& page) override {
    out +=
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
        "<VOTABLE version=\"1.3\" xmlns=\"http://www.ivoa.net/xml/VOTable/v1.3\">\n"
        "<RESOURCE type=\"results\">\n<TABLE";
    add_attribute("name", options.table_name);
    out += ">\n";
    for (const Column& column : page.columns) describe(column);
    out += "<DATA><TABLEDATA>\n";
  }

  void describe(const Column& column) {
    constexpr std::array datatypes = {"boolean", "short", "int", "long", "float", "double", "char"};
    const ColumnInfo& info = column.info;
    out += "<FIELD";
    add_attribute("name", info.name);
    // Cone Search wants char, and later pages are unknown; readers take UTF-8 in either type.
    add_attribute("datatype", is_ascii(column.characters())
                                  ? datatypes.at(static_cast<std::size_t>(info.type))
                                  : "unicodeChar");
    add_attribute("arraysize", info.type == ColumnType::text ? "*" : "");
    add_attribute("unit", info.unit);
    add_attribute("ucd", info.ucd);
    out += info.description.empty() ? "/>\n"
                                    : fmt::format("><DESCRIPTION>{}</DESCRIPTION></FIELD>\n",
                                                  xml_escaped(info.description));
  }

  void add_attribute(std::string_view name, std::string_view value) {
    if (!value.empty()) out += fmt::format(" {}=\"{}\"", name, xml_escaped(value));
  }

  void add_row(const Table& page, std::size_t row) override {
    out += "<TR>";
    for (const Column& column : page.columns) {
      out += "<TD>";
      if (column.type() == ColumnType::text) {
        out += xml_escaped(column.text(row));
      } else if (std::isinf(column.number(row))) {
        out += column.real(row) > 0 ? "+Inf" : "-Inf";
      } else {
        append_value(out, column, row);
      }
      out += "</TD>";
    }
    out += "</TR>\n";
  }

  void end() override { out += "</TABLEDATA></DATA>\n</TABLE>\n</RESOURCE>\n</VOTABLE>\n"; }
};

}  // namespace

Writer make_votable_writer(std::ostream& out, const WriteOptions& options) {
  return std::make_unique<VoTableWriter>(out, options);
}

}  // namespace starcat::formats
