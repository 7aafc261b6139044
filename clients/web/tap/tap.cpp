#include "clients/web/tap/tap.hpp"

#include "clients/web/tap/query.hpp"
#include "clients/web/tap/vosi.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::tap {
namespace {

http::Response answer_at_once(web::Backend& backend, const http::Parameters& parameters) {
  std::optional<http::Response> response;
  backend.take_turn([&](web::Turn& turn) { response = run_query(turn, parameters); });
  return *response;
}

http::Response describe_tables(web::Backend& backend, const Call& call, std::string name) {
  const http::Parameters parameters = parameters_of(call.request);
  const bool is_brief = parameters.text("detail") == "min";
  if (call.as_esa) name = parameters.text("tables").value_or(name);
  std::string document;
  backend.take_turn([&](web::Turn& turn) {
    document = name.empty() ? tableset(*turn.tables, !is_brief, call.as_esa)
                            : one_table(*turn.tables, name, call.as_esa);
  });
  return xml_response(std::move(document));
}

http::Response describe_health(web::Backend& backend) {
  try {
    backend.take_turn([](web::Turn&) {});
    return xml_response(availability(""));
  } catch (const Error& error) {
    return xml_response(availability(error.what()));
  }
}

http::Response route(web::Backend& backend, Jobs& jobs, const Call& call) {
  const std::string_view path = call.path;
  if (path == "/async" || path.starts_with("/async/")) return respond_about_jobs(jobs, call);
  if (path == "/sync") {
    return call.request.is_get() || call.request.method == "POST"
               ? answer_at_once(backend, parameters_of(call.request))
               : http::method_not_allowed("GET, HEAD, POST");
  }
  if (!call.request.is_get()) return http::method_not_allowed("GET, HEAD");
  if (path == "/tables") return describe_tables(backend, call, "");
  if (path.starts_with("/tables/"))
    return describe_tables(backend, call, std::string(path.substr(8)));
  if (path == "/capabilities") return xml_response(capabilities(call.root, backend.limits));
  if (path == "/availability") return describe_health(backend);
  if (path.empty()) return http::plain_text("Give this address to a TAP client.\n");
  fail(ErrorCode::not_found,
       "there is no {}; there are /sync, /async, /tables, /capabilities and /availability",
       formats::excerpt(path));
}

}  // namespace

http::Response respond(web::Backend& backend, Jobs& jobs, const Call& call) {
  try {
    return route(backend, jobs, call);
  } catch (const std::exception& error) {
    return error_document(web::report_failure("TAP", error));
  }
}

http::Parameters parameters_of(const http::Request& request) {
  http::Body body = request.read_body();
  body.parts.add_encoded(request.query);
  body.parts.add_encoded(body.bytes);
  return std::move(body.parts);
}

http::Response xml_response(std::string document) {
  document.insert(0, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
  return {200, "text/xml", std::move(document)};
}

}  // namespace starcat::tap
