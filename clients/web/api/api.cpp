#include "clients/web/api/api.hpp"

#include <algorithm>

#include "clients/web/api/answers.hpp"
#include "clients/web/backend/failure.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::api {
namespace {

// Well within the 10 seconds that Prometheus waits.
constexpr std::chrono::milliseconds health_timeout = std::chrono::seconds(2);
constexpr std::size_t max_value_bytes = 8192;  // but for the two that hold a file

// Names of parameters, with blanks between them.
constexpr std::string_view star_options = "mag band where epoch";
constexpr std::string_view guide_options =
    "instrument instrument-text radius inner pa flip near isolation delta-mag extinction "
    "any-quality exclude keep-out dither dithers-only drift limit site time duration pressure "
    "temperature humidity wavelength";
constexpr std::string_view list_options =
    "pa-col time-col duration-col ra-col dec-col id-col ra-unit input-frame input-epoch table "
    "encoding skip-bad preset pm-ra-col pm-dec-col pm-unit pm-ra-without-cosdec format sexagesimal "
    "frame";
constexpr std::string_view flag_options =
    "flip any-quality dithers-only explain survey-angles skip-bad pm-ra-without-cosdec sexagesimal";
constexpr std::string_view repeatable_options = "id where columns exclude keep-out dither";

enum class Queue { queries, console, health };

struct Endpoint {
  std::string_view path;
  Queue queue;
  Json (*answer)(web::Turn& turn, const Arguments& arguments);
  std::string_view required = {};
  std::vector<std::string_view> optional = {};

  bool takes(std::string_view name) const {
    const auto has_it = [name](std::string_view names) { return formats::is_one_of(name, names); };
    return !name.empty() && (has_it(required) || std::ranges::any_of(optional, has_it));
  }
};

const Endpoint& endpoint_at(std::string_view path) {
  static const Endpoint endpoints[] = {
      {"/status", Queue::health, answer_status},
      {"/resolve", Queue::console, answer_resolve, "target", {"catalog epoch frame"}},
      {"/get", Queue::console, answer_get, "catalog id", {"columns epoch frame"}},
      {"/cone",
       Queue::queries,
       answer_cone,
       "catalog target radius",
       {star_options, "inner sort limit columns frame"}},
      {"/guide",
       Queue::console,
       answer_guide,
       "catalog target",
       {star_options, guide_options, "explain survey-angles columns frame"}},
      {"/night",
       Queue::queries,
       answer_night,
       "catalog targets",
       {star_options, guide_options, list_options}},
      {"/view",
       Queue::console,
       answer_view,
       "catalog target",
       {star_options, guide_options, "offset detail"}},
      {"/follow", Queue::console, answer_follow, "", {"source seen"}},
  };
  std::string paths;
  for (const Endpoint& endpoint : endpoints) {
    if (endpoint.path == path) return endpoint;
    paths += fmt::format("{}/api{}", paths.empty() ? "" : ", ", endpoint.path);
  }
  fail(ErrorCode::not_found, "there is no /api{}; there are {}", formats::excerpt(path), paths);
}

http::Parameters parameters_of(const http::Request& request) {
  if (formats::lower_case(request.header("content-type")).starts_with("application/json")) {
    fail(ErrorCode::bad_request, "parameters go in the URL or in a form, and not in JSON");
  }
  http::Parameters parameters;
  parameters.add_encoded(request.query);
  http::Body body = request.read_body();
  parameters.add_encoded(body.bytes);
  for (http::Parameter& part : body.parts) parameters.add(std::move(part));
  return parameters;
}

bool is_switched_on(const std::string& name, const std::string& value) {
  if (const auto flag = plugin::read_flag(value.empty() ? "true" : value)) return *flag;
  fail(ErrorCode::bad_request, "{} is true or false, not '{}'", name, formats::excerpt(value));
}

void forbid_repeats(const Endpoint& endpoint, const Arguments& arguments) {
  for (const auto& [option, values] : arguments.options) {
    const std::string name = option.substr(2);
    if (values.size() == 1 || formats::is_one_of(name, repeatable_options)) continue;
    if (name == "target" && endpoint.answer == answer_resolve) continue;
    fail(ErrorCode::bad_request, "/api{} takes one {}, not {}", endpoint.path, name, values.size());
  }
}

// A parameter is the command line's option of the same name.
Arguments arguments_for(const Endpoint& endpoint, const http::Parameters& parameters) {
  Arguments arguments;
  for (const http::Parameter& given : parameters) {
    const std::string name = formats::lower_case(given.name);
    if (!endpoint.takes(name)) {
      fail(ErrorCode::bad_request, "/api{} has no parameter '{}'", endpoint.path,
           formats::excerpt(name));
    }
    if (given.value.size() > max_value_bytes && name != "targets" && name != "instrument-text") {
      fail(ErrorCode::too_large, "{} is longer than the limit of {} bytes", name, max_value_bytes);
    }
    const bool is_flag = formats::is_one_of(name, flag_options);
    if (is_flag ? is_switched_on(name, given.value) : !given.value.empty()) {
      arguments.options["--" + name].push_back(given.value);
    }
  }
  for (const std::string_view name : http::split(endpoint.required, " ")) {
    if (arguments.has("--" + std::string(name))) continue;
    fail(ErrorCode::bad_request, "/api{} needs a value for {}", endpoint.path, name);
  }
  forbid_repeats(endpoint, arguments);
  arguments.operands = {arguments.text("--catalog").value_or("")};
  return arguments;
}

http::Response json_response(const Json& json, int status) {
  http::Response response(status, "application/json", cli::spelt(json));
  response.headers["Cache-Control"] = "no-store";
  return response;
}

web::Limits with_own_turns(web::Limits limits) {
  limits.queries = Backends::turns;
  return limits;
}

protocol::ClientOptions impatient(protocol::ClientOptions daemon) {
  daemon.timeout = std::min(daemon.timeout, health_timeout);
  return daemon;
}

web::Backend& backend_for(Queue queue, Backends& backends) {
  if (queue == Queue::queries) return backends.queries;
  return queue == Queue::console ? backends.console : backends.health;
}

}  // namespace

Backends::Backends(web::Backend& for_queries, const protocol::ClientOptions& daemon)
    : queries(for_queries),
      console(daemon, with_own_turns(for_queries.limits)),
      health(impatient(daemon), with_own_turns(for_queries.limits)) {}

void Backends::stop() {
  for (web::Backend* backend : {&queries, &console, &health}) backend->stop();
}

http::Response respond(Backends& backends, const http::Request& request, std::string_view path) {
  if (!request.is_get() && request.method != "POST") {
    return http::method_not_allowed("GET, HEAD, POST");
  }
  try {
    const Endpoint& endpoint = endpoint_at(path);
    const Arguments arguments = arguments_for(endpoint, parameters_of(request));
    Json answer;
    backend_for(endpoint.queue, backends).take_turn([&](web::Turn& turn) {
      answer = endpoint.answer(turn, arguments);
    });
    return json_response(answer, 200);
  } catch (const std::exception& error) {
    const web::Failure failure = web::report_failure("API", error);
    return json_response(Json::object({{"error", failure.message}}), failure.status);
  }
}

}  // namespace starcat::api
