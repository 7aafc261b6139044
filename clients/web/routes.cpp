#include "clients/web/routes.hpp"

#include "clients/web/backend/failure.hpp"
#include "clients/web/console/console.hpp"
#include "clients/web/hosts.hpp"
#include "clients/web/scat.hpp"
#include "clients/web/tap/tap.hpp"
#include "clients/web/vizier/vizier.hpp"

namespace starcat::web {
namespace {

// A request, and where it falls.
struct Visit {
  const http::Request& request;
  std::string root;       // the route's URL, as the client knows it
  std::string_view rest;  // of the path: empty, or from a slash on
};

struct Route {
  std::string_view path, summary;
  http::Response (*respond)(Services& services, const Visit& visit);
};

template <bool as_esa>
http::Response respond_as_tap(Services& services, const Visit& visit) {
  return tap::respond(services.backend, services.jobs,
                      {visit.request, visit.rest, visit.root, as_esa});
}

constexpr Route routes[] = {
    {"/console", "the files of the console, which is at /",
     [](Services&, const Visit& visit) { return console::respond(visit.request, visit.rest); }},
    {"/api", "JSON",
     [](Services& services, const Visit& visit) {
       return api::respond(services.backends, visit.request, visit.rest);
     }},
    {"/metrics", "for Prometheus",
     [](Services& services, const Visit& visit) {
       return api::respond_with_metrics(services.backends, visit.request);
     }},
    {"/tap", "TAP", respond_as_tap<false>},
    {"/tap-server/tap", "TAP, for astroquery's Gaia", respond_as_tap<true>},
    {"/viz-bin", "VizieR's /asu-tsv and /votable",
     [](Services& services, const Visit& visit) {
       return vizier::respond(services.backend, visit.request, visit.rest);
     }},
    {"/scat", "WCSTools' query",
     [](Services& services, const Visit& visit) {
       return scat::respond(services.backend, visit.request);
     }},
};

// Clients join paths carelessly: this has no doubled slash, and none at its end.
std::string tidy_path(std::string_view path) {
  std::string tidy;
  for (const std::string_view step : http::split(path, "/")) tidy.append("/").append(step);
  return tidy;
}

}  // namespace

http::Response respond(Services& services, const http::Request& request) try {
  const Options& options = services.options;
  const std::string origin =
      "http://" + checked_authority(request, options.host_names, options.listen.port);
  const std::string path = tidy_path(request.path);
  if (path.empty()) return console::respond(request, "/index.html");
  std::string list = "starcat-web serves:\n";
  for (const Route& route : routes) {
    const std::string root = origin + std::string(route.path);
    if ((path + '/').starts_with(std::string(route.path) + '/')) {
      return route.respond(services,
                           {request, root, std::string_view(path).substr(route.path.size())});
    }
    list += fmt::format("{}  {}\n", root, route.summary);
  }
  return http::plain_text(list, 404);
} catch (const std::exception& error) {
  const Failure failure = report_failure("HTTP", error);
  return http::plain_text(failure.message + '\n', failure.status);
}

}  // namespace starcat::web
