// The resources of the Universal Worker Service, version 1.1.
#include <algorithm>

#include "clients/web/tap/job_xml.hpp"
#include "clients/web/tap/query.hpp"
#include "clients/web/tap/tap.hpp"
#include "store/formats/decoding/strings.hpp"
#include "store/sky/local/time.hpp"

namespace starcat::tap {
namespace {

constexpr std::chrono::seconds longest_wait{5};  // a client that waits holds a thread

http::Response see_other(const std::string& url) {
  http::Response response = http::plain_text("", 303);
  response.headers["Location"] = url;
  return response;
}

std::optional<Moment> moment_in(const http::Parameters& parameters, std::string_view name) {
  const std::optional<std::string> text = parameters.text(name);
  if (!text) return std::nullopt;
  return Moment(std::chrono::seconds(std::llround(parse_time(*text))));
}

// What a POST asks to have done to a job, apart from the parameters of its query.
struct Orders {
  explicit Orders(http::Parameters& parameters)
      : phase(parameters.text("PHASE").value_or("")),
        action(parameters.text("ACTION").value_or("")),
        seconds(parameters.rows("EXECUTIONDURATION", UINT32_MAX)),
        destruction(moment_in(parameters, "DESTRUCTION")) {
    if (!phase.empty() && !formats::is_one_of(phase, "run abort")) {
      fail(ErrorCode::bad_request, "PHASE is RUN or ABORT, not {}", formats::excerpt(phase));
    }
    if (!action.empty() && !equal_ignoring_case(action, "DELETE")) {
      fail(ErrorCode::bad_request, "ACTION is DELETE, not {}", formats::excerpt(action));
    }
    std::erase_if(parameters, [](const http::Parameter& parameter) {
      return formats::is_one_of(parameter.name, "phase action executionduration destruction");
    });
  }

  http::Response carry_out(Jobs& jobs, const std::string& id, const std::string& list_url) const {
    if (!action.empty()) {
      jobs.remove(id);
      return see_other(list_url);
    }
    if (seconds) jobs.set_seconds(id, *seconds);
    if (!phase.empty()) equal_ignoring_case(phase, "RUN") ? jobs.run(id) : jobs.abort(id);
    if (destruction) jobs.set_destruction(id, *destruction);
    return see_other(list_url + '/' + id);
  }

  std::string phase, action;
  std::optional<std::uint64_t> seconds;
  std::optional<Moment> destruction;
};

http::Response list_jobs(Jobs& jobs, const http::Parameters& parameters, const std::string& url) {
  const std::vector<std::string> phases = parameters.all("PHASE");
  const std::optional<Moment> after = moment_in(parameters, "AFTER");
  std::vector<Job> listed = jobs.list();
  std::erase_if(listed, [&](const Job& job) {
    return job.created <= after ||
           (!phases.empty() && std::ranges::count(phases, phase_name(job.phase)) == 0);
  });
  std::ranges::reverse(listed);
  listed.resize(parameters.rows("LAST", listed.size()).value_or(listed.size()));
  return xml_response(list_document(listed, url));
}

http::Response show_job(Jobs& jobs, const std::string& id, const http::Parameters& parameters,
                        const std::string& url) {
  const double asked = parameters.number("WAIT").value_or(0), most = longest_wait.count();
  const std::optional<std::string> phase = parameters.text("PHASE");
  const bool has_moved_on = phase && *phase != phase_name(jobs.find(id).phase);
  const double wait = has_moved_on ? 0 : asked < 0 ? most : std::min(asked, most);
  return xml_response(job_document(jobs.find(id, std::chrono::seconds(std::lround(wait))), url));
}

http::Response show_part(Jobs& jobs, const std::string& id, std::string_view part,
                         const std::string& url) {
  if (part == "/results/result") return jobs.collect(id);
  const Job job = jobs.find(id);
  if (part == "/phase") return http::plain_text(std::string(phase_name(job.phase)));
  if (part == "/executionduration") return http::plain_text(std::to_string(job.seconds));
  if (part == "/destruction") return http::plain_text(iso_time(job.destruction));
  if (part == "/quote" || part == "/owner") return http::plain_text("");
  if (part == "/parameters") return xml_response(parameters_document(job));
  if (part == "/results") return xml_response(results_document(job, url));
  if (part == "/error" && job.phase == Phase::error) return error_document({200, job.error});
  fail(ErrorCode::not_found, "job {} has no {}", id, formats::excerpt(part));
}

}  // namespace

http::Response respond_about_jobs(Jobs& jobs, const Call& call) {
  const std::string list_url = call.root + "/async";
  const std::string_view rest = call.path.substr(std::min(call.path.size(), sizeof "/async"));
  const std::string id(rest.substr(0, rest.find('/'))), url = list_url + '/' + id;
  const std::string_view part = rest.substr(id.size());
  http::Parameters parameters = parameters_of(call.request);
  if (call.request.is_get()) {
    if (id.empty()) return list_jobs(jobs, parameters, list_url);
    return part.empty() ? show_job(jobs, id, parameters, url) : show_part(jobs, id, part, url);
  }
  if (call.request.method == "DELETE" && !id.empty() && part.empty()) {
    jobs.remove(id);
    return see_other(list_url);
  }
  const bool can_be_set =
      part.empty() ||
      formats::is_one_of(part, "/phase /executionduration /destruction /parameters");
  if (call.request.method != "POST" || !can_be_set) {
    return http::method_not_allowed(can_be_set ? "GET, HEAD, POST" : "GET, HEAD");
  }
  const Orders orders(parameters);
  if (id.empty()) return orders.carry_out(jobs, jobs.create(std::move(parameters)), list_url);
  if (!parameters.empty() && (part.empty() || part == "/parameters")) {
    jobs.set_parameters(id, std::move(parameters));
  }
  return orders.carry_out(jobs, jobs.find(id).id, list_url);
}

}  // namespace starcat::tap
