#include "plugins/http/votable_document.hpp"

#include <fmt/core.h>

#include "store/formats/votable/xml.hpp"

namespace starcat::http {

std::string info_element(std::string_view name, std::string_view value, std::string_view text) {
  return fmt::format("<INFO name=\"{}\" value=\"{}\">{}</INFO>\n", xml_escaped(name),
                     xml_escaped(value), xml_escaped(text));
}

std::string query_status(std::string_view status, std::string_view text) {
  return info_element("QUERY_STATUS", status, text);
}

// In a document's own text, < is always escaped.
void insert_before_table(std::string& document, std::string_view elements) {
  document.insert(document.find('\n', document.find("<RESOURCE")) + 1, elements);
}

void insert_after_table(std::string& document, std::string_view elements) {
  document.insert(document.rfind("</RESOURCE>"), elements);
}

std::string votable_of(std::string_view elements) {
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<VOTABLE version="1.3" xmlns="http://www.ivoa.net/xml/VOTable/v1.3">
{}</VOTABLE>
)",
                     elements);
}

std::string error_votable(std::string_view message) {
  return votable_of(fmt::format(
      "<INFO ID=\"Error\" name=\"Error\" value=\"{}\"/>\n<RESOURCE type=\"results\"/>\n",
      xml_escaped(message)));
}

}  // namespace starcat::http
