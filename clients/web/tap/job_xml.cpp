#include "clients/web/tap/job_xml.hpp"

#include <fmt/chrono.h>

#include "clients/web/tap/uploads.hpp"
#include "clients/web/tap/xml.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::tap {
namespace {

std::string uws_root(std::string_view name, const std::string& contents, bool has_version = false) {
  return fmt::format(R"(<uws:{0} xmlns:uws="http://www.ivoa.net/xml/UWS/v1.0"
 xmlns:xlink="http://www.w3.org/1999/xlink" {1}{2}>
{3}</uws:{0}>
)",
                     name, xsi_namespace, has_version ? R"( version="1.1")" : "", contents);
}

std::string time_element(std::string_view name, std::optional<Moment> moment) {
  return moment ? element(name, iso_time(*moment)) : fmt::format("<{} xsi:nil=\"true\"/>\n", name);
}

std::string run_id_element(const Job& job) {
  const std::vector<std::string> given = job.parameters->all("RUNID");
  return given.empty() ? "" : element("uws:runId", given.back());
}

std::string parameter_elements(const Job& job) {
  std::string text;
  for (const auto& [name, value] : without_uploads(*job.parameters)) {
    text += fmt::format("<uws:parameter id=\"{}\">{}</uws:parameter>\n",
                        xml_escaped(formats::lower_case(name)), xml_escaped(value));
  }
  return text;
}

std::string result_elements(const Job& job, const std::string& url) {
  if (!job.result) return "";
  return fmt::format(
      "<uws:result id=\"result\" xlink:href=\"{}/results/result\" size=\"{}\" mime-type=\"{}\"/>\n",
      xml_escaped(url), job.result->body->size(), job.result->type);
}

}  // namespace

std::string_view phase_name(Phase phase) {
  constexpr std::array names = {"PENDING", "QUEUED", "EXECUTING", "COMPLETED", "ERROR", "ABORTED"};
  return names.at(static_cast<std::size_t>(phase));
}

std::string iso_time(Moment moment) {
  return fmt::format("{:%FT%T}Z", fmt::gmtime(std::chrono::system_clock::to_time_t(moment)));
}

std::string job_document(const Job& job, const std::string& url) {
  std::string text =
      element("uws:jobId", job.id) + run_id_element(job) + "<uws:ownerId xsi:nil=\"true\"/>\n" +
      element("uws:phase", phase_name(job.phase)) + time_element("uws:quote", std::nullopt) +
      time_element("uws:creationTime", job.created) + time_element("uws:startTime", job.started) +
      time_element("uws:endTime", job.ended) +
      element("uws:executionDuration", std::to_string(job.seconds)) +
      time_element("uws:destruction", job.destruction) +
      fmt::format("<uws:parameters>\n{}</uws:parameters>\n<uws:results>\n{}</uws:results>\n",
                  parameter_elements(job), result_elements(job, url));
  if (job.phase == Phase::error) {
    text += "<uws:errorSummary type=\"fatal\" hasDetail=\"true\">\n" +
            element("uws:message", job.error) + "</uws:errorSummary>\n";
  }
  return uws_root("job", text, true);
}

std::string parameters_document(const Job& job) {
  return uws_root("parameters", parameter_elements(job));
}

std::string results_document(const Job& job, const std::string& url) {
  return uws_root("results", result_elements(job, url));
}

std::string list_document(std::span<const Job> jobs, const std::string& url) {
  std::string text;
  for (const Job& job : jobs) {
    text += fmt::format("<uws:jobref id=\"{0}\" xlink:href=\"{1}/{0}\">\n{2}{3}{4}</uws:jobref>\n",
                        job.id, xml_escaped(url), element("uws:phase", phase_name(job.phase)),
                        run_id_element(job), time_element("uws:creationTime", job.created));
  }
  return uws_root("jobs", text, true);
}

}  // namespace starcat::tap
