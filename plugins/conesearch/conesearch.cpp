// Serves each catalogue at /CATALOG as a Simple Cone Search, and lists them at /.
#include "plugins/conesearch/search.hpp"
#include "plugins/http/server.hpp"
#include "plugins/kit/host.hpp"

namespace starcat::conesearch {
namespace {

constexpr const char* keys[] = {"listen", "max_rows", nullptr};
constexpr int default_max_rows = 100'000;
constexpr std::size_t thread_count = 8;

struct Options {
  plugin::Address address;
  int max_rows;
};

Options read_options(const plugin::Settings& settings) {
  return {settings.address("listen").value_or(plugin::Address{"127.0.0.1", 8421}),
          settings.integer("max_rows", 1, 10'000'000).value_or(default_max_rows)};
}

class ConeServer {
 public:
  ConeServer(const plugin::Host& host, Options options)
      : host_(host),
        options_(std::move(options)),
        http_({.address = options_.address,
               .threads = thread_count,
               .answer = [this](const http::Request& request) { return respond(request); },
               .on_failure =
                   [this] {
                     host_.report_health(STARCAT_HEALTH_FAILED,
                                         "it can no longer accept connections");
                   }}) {
    host_.report_health(STARCAT_HEALTH_OK,
                        fmt::format("serving http://{}/", options_.address.to_string()));
  }

 private:
  http::Response respond(const http::Request& request) {
    if (!request.is_get()) return http::method_not_allowed("GET, HEAD");
    std::string catalog = request.path;
    if (catalog.starts_with('/')) catalog.erase(0, 1);
    if (catalog.ends_with('/')) catalog.pop_back();
    if (catalog.empty()) return http::plain_text(list_catalogs());
    return {200, "text/xml", search(host_, catalog, request.query, options_.max_rows)};
  }

  std::string list_catalogs() {
    std::string list = "Simple Cone Search. Add RA=&DEC=&SR=, in degrees, to one of these:\n";
    for (const auto& catalog : host_.ask<protocol::Status>(protocol::AskStatus{}).catalogs) {
      if (!catalog.problem.empty()) continue;
      list += fmt::format("http://{}/{}?\n", options_.address.to_string(), catalog.name);
    }
    return list;
  }

  plugin::Host host_;
  const Options options_;
  http::Server http_;
};

}  // namespace
}  // namespace starcat::conesearch

constinit const struct starcat_plugin starcat_plugin =
    starcat::plugin::entry_for<starcat::conesearch::ConeServer, starcat::conesearch::read_options>(
        starcat::conesearch::keys);
