#include "clients/web/tap/jobs.hpp"
#include "clients/web/tap/query.hpp"
#include "clients/web/tap/vosi.hpp"
#include "clients/web/tap/xml.hpp"

namespace starcat::tap {
namespace {

constexpr std::string_view registry_extension = "ivo://ivoa.net/std/TAPRegExt";

// Clients would take the features of ADQL 2.1 for mistakes, so those are not declared.
std::string language() {
  std::string features;
  for (const char* form : {"POINT", "CIRCLE", "BOX", "POLYGON", "CONTAINS", "INTERSECTS",
                           "DISTANCE", "COORD1", "COORD2"}) {
    features += fmt::format("<feature><form>{}</form></feature>\n", form);
  }
  return fmt::format(R"(<language>
<name>ADQL</name>
<version ivo-id="ivo://ivoa.net/std/ADQL#v2.0">2.0</version>
<languageFeatures type="{}#features-adqlgeo">
{}</languageFeatures>
</language>
)",
                     registry_extension, features);
}

std::string limit_element(std::string_view name, std::uint64_t most, std::string_view unit = {}) {
  return fmt::format("<{0}><default{1}>{2}</default><hard{1}>{2}</hard></{0}>\n", name,
                     unit.empty() ? "" : fmt::format(" unit=\"{}\"", unit), most);
}

std::string table_access(const std::string& root, const web::Limits& limits) {
  std::string text = fmt::format(
      R"(<capability standardID="ivo://ivoa.net/std/TAP" xsi:type="tr:TableAccess">
<interface xsi:type="vs:ParamHTTP" role="std" version="1.1">
<accessURL use="base">{}</accessURL>
</interface>
{})",
      xml_escaped(root), language());
  for (const ResultFormat& format : result_formats) {
    text += fmt::format("<outputFormat>\n{}{}</outputFormat>\n", element("mime", format.media_type),
                        element("alias", format.name));
  }
  return text + fmt::format("<uploadMethod ivo-id=\"{}#upload-inline\"/>\n", registry_extension) +
         limit_element("retentionPeriod", job_lifetime.count()) +
         limit_element("executionDuration", limits.job_seconds) +
         limit_element("outputLimit", limits.rows, "row") +
         limit_element("uploadLimit", limits.upload_mb * web::megabyte, "byte") + "</capability>\n";
}

}  // namespace

std::string capabilities(const std::string& root, const web::Limits& limits) {
  std::string text = table_access(root, limits);
  for (const std::string_view standard : {"capabilities", "availability", "tables-1.1"}) {
    text += fmt::format(R"(<capability standardID="ivo://ivoa.net/std/VOSI#{}">
<interface xsi:type="vs:ParamHTTP" role="std">
<accessURL use="full">{}/{}</accessURL>
</interface>
</capability>
)",
                        standard, xml_escaped(root), standard.substr(0, standard.find('-')));
  }
  return fmt::format(
      R"(<vosi:capabilities xmlns:vosi="http://www.ivoa.net/xml/VOSICapabilities/v1.0"
 xmlns:tr="http://www.ivoa.net/xml/TAPRegExt/v1.0" {} {}>
{}</vosi:capabilities>
)",
      data_service_namespace, xsi_namespace, text);
}

std::string availability(std::string_view problem) {
  return fmt::format(R"(<availability xmlns="http://www.ivoa.net/xml/VOSIAvailability/v1.0">
<available>{}</available>
{}</availability>
)",
                     problem.empty(), element("note", problem));
}

}  // namespace starcat::tap
