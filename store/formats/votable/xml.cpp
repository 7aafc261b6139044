#include "store/formats/votable/xml.hpp"

#include <array>

#include "store/formats/decoding/encoding.hpp"

namespace starcat {

std::string xml_escaped(std::string_view text) {
  constexpr std::string_view replacement = "\uFFFD";
  std::string valid, escaped;
  formats::append_as_utf8(valid, text);
  for (const char c : valid) {
    switch (c) {
      case '&': escaped += "&amp;"; break;
      case '<': escaped += "&lt;"; break;
      case '>': escaped += "&gt;"; break;
      case '"': escaped += "&quot;"; break;
      case '\'': escaped += "&#39;"; break;
      case '\t': escaped += "&#9;"; break;
      case '\n': escaped += "&#10;"; break;
      case '\r': escaped += "&#13;"; break;
      default:
        escaped += static_cast<unsigned char>(c) < ' ' ? replacement : std::string_view(&c, 1);
    }
    if (escaped.ends_with("\xEF\xBF\xBE") || escaped.ends_with("\xEF\xBF\xBF")) {
      escaped.back() = replacement.back();
    }
  }
  return escaped;
}

std::string_view votable_datatype(ColumnType type) {
  constexpr std::array datatypes = {"boolean", "short", "int", "long", "float", "double", "char"};
  return datatypes.at(static_cast<std::size_t>(type));
}

}  // namespace starcat
