// VOTable 1.3, as TABLEDATA.
#include <fmt/core.h>

#include "store/formats/decoding/strings.hpp"
#include "store/formats/votable/xml.hpp"
#include "store/formats/writers.hpp"

namespace starcat::formats {
namespace {

constexpr std::string_view system_id = "icrs_at_epoch";

class VoTableWriter final : public FormatWriter {
 public:
  using FormatWriter::FormatWriter;

 private:
  void begin(const Table& page) override {
    out +=
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
        "<VOTABLE version=\"1.3\" xmlns=\"http://www.ivoa.net/xml/VOTable/v1.3\">\n"
        "<RESOURCE type=\"results\">\n";
    const bool dated = options.epoch && options.epoch->value > 0;  // the schema has no minus
    if (dated) {
      out += fmt::format("<COOSYS ID=\"{}\" system=\"ICRS\" epoch=\"J{}\"/>\n", system_id,
                         year_text(*options.epoch));
    }
    out += "<TABLE";
    add_attribute("name", options.table_name);
    out += ">\n";
    // In a cross-match, ra and dec are the target's.
    const auto position = page.find("match_ra") != nullptr ? "match_ra match_dec" : "ra dec";
    for (const Column& column : page.columns) {
      describe(column, dated && is_one_of(column.info.name, position));
    }
    out += "<DATA><TABLEDATA>\n";
  }

  void describe(const Column& column, bool in_system) {
    const ColumnInfo& info = column.info;
    out += "<FIELD";
    add_attribute("name", info.name);
    // Cone Search wants char, and later pages are unknown; readers take UTF-8 in either type.
    add_attribute("datatype",
                  is_ascii(column.characters()) ? votable_datatype(info.type) : "unicodeChar");
    add_attribute("arraysize", info.type == ColumnType::text ? "*" : "");
    if (options.xtypes.contains(info.name)) add_attribute("xtype", options.xtypes.at(info.name));
    add_attribute("unit", info.unit);
    add_attribute("ucd", info.ucd);
    add_attribute("ref", in_system ? system_id : "");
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
