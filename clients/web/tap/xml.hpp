#pragma once

#include <fmt/core.h>

#include "store/formats/votable/xml.hpp"

namespace starcat::tap {

// On a line of its own, with any text as text; or nothing if that is empty.
inline std::string element(std::string_view name, std::string_view text) {
  return text.empty() ? "" : fmt::format("<{0}>{1}</{0}>\n", name, xml_escaped(text));
}

inline constexpr std::string_view xsi_namespace =
    R"(xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance")";
inline constexpr std::string_view data_service_namespace =
    R"(xmlns:vs="http://www.ivoa.net/xml/VODataService/v1.1")";

}  // namespace starcat::tap
