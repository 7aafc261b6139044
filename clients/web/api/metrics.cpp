// The daemon's status and its mounts, in Prometheus's text format.
#include <fmt/format.h>

#include "clients/web/api/answers.hpp"
#include "clients/web/api/api.hpp"
#include "clients/web/backend/failure.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::api {
namespace {

class Exposition {
 public:
  using Labels = std::initializer_list<std::pair<std::string_view, std::string_view>>;

  // The samples that follow are of this metric. It is a counter if its name ends in _total.
  void begin(std::string_view name, std::string_view help) {
    name_ = fmt::format("starcat_{}", name);
    text_ += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name_, help,
                         name.ends_with("_total") ? "counter" : "gauge");
  }

  void add(auto value, Labels labels = {}) {
    std::vector<std::string> pairs;
    for (const auto& [name, text] : labels) pairs.push_back(label(name, text));
    text_ += name_;
    if (!pairs.empty()) text_ += fmt::format("{{{}}}", fmt::join(pairs, ","));
    text_ += fmt::format(" {}\n", static_cast<double>(value));
  }

  const std::string& text() const { return text_; }

 private:
  static std::string label(std::string_view name, std::string_view value) {
    std::string quoted;
    for (const char letter : formats::printable(value)) {
      if (letter == '"' || letter == '\\') quoted += '\\';
      quoted += letter;
    }
    return fmt::format("{}=\"{}\"", name, quoted);
  }

  std::string name_, text_;
};

void expose_daemon(const protocol::Status& status, Exposition& out) {
  out.begin("build_info", "The daemon's version.");
  out.add(1, {{"version", status.version}});
  out.begin("uptime_seconds", "How long the daemon has run.");
  out.add(status.uptime_s);
  out.begin("resident_memory_bytes", "The daemon's memory, with the files that it has mapped.");
  out.add(status.resident_bytes);
  out.begin("heap_bytes", "The daemon's heap.");
  out.add(status.heap_bytes);
  out.begin("reload_refused", "Whether the last reload was refused.");
  out.add(!status.reload_problem.empty());
  out.begin("unbound_endpoints", "The endpoints on which the daemon cannot yet listen.");
  out.add(status.endpoint_problems.size());
}

void expose_catalogs(const std::vector<protocol::CatalogStatus>& catalogs, Exposition& out) {
  out.begin("catalog_up", "Whether the catalogue is served, and not disabled.");
  for (const auto& catalog : catalogs) {
    out.add(catalog.problem.empty(), {{"catalog", catalog.name}});
  }
  out.begin("catalog_rows", "The stars in the catalogue.");
  for (const auto& catalog : catalogs) out.add(catalog.rows, {{"catalog", catalog.name}});
  out.begin("catalog_reload_refused", "Whether its new files were refused, and the old serve on.");
  for (const auto& catalog : catalogs) {
    out.add(!catalog.reload_problem.empty(), {{"catalog", catalog.name}});
  }
  out.begin("catalog_check_age_seconds", "Since its files were last read whole, to check them.");
  for (const auto& catalog : catalogs) {
    if (catalog.check_age_s) out.add(*catalog.check_age_s, {{"catalog", catalog.name}});
  }
  out.begin("catalog_part_bytes", "The size of each of its files.");
  for (const auto& catalog : catalogs) {
    for (const protocol::PartStatus& part : catalog.parts) {
      out.add(part.bytes,
              {{"catalog", catalog.name}, {"part", part.part}, {"tablespace", part.tablespace}});
    }
  }
}

void expose_requests(const std::vector<protocol::RequestStatus>& kinds, Exposition& out) {
  out.begin("requests_total", "The requests that the daemon has answered.");
  for (const auto& kind : kinds) out.add(kind.count, {{"kind", kind.kind}});
  out.begin("request_errors_total", "Those that it refused or failed.");
  for (const auto& kind : kinds) out.add(kind.errors, {{"kind", kind.kind}});
  out.begin("request_latency_seconds", "How long they took, over all since the daemon started.");
  for (const auto& kind : kinds) {
    out.add(kind.median_us / 1e6, {{"kind", kind.kind}, {"percentile", "50"}});
    out.add(kind.p90_us / 1e6, {{"kind", kind.kind}, {"percentile", "90"}});
    out.add(kind.p99_us / 1e6, {{"kind", kind.kind}, {"percentile", "99"}});
    out.add(kind.max_us / 1e6, {{"kind", kind.kind}, {"percentile", "100"}});
  }
}

void expose_plugins(const std::vector<protocol::PluginStatus>& plugins, Exposition& out) {
  out.begin("plugin_state", "1 for the state that the plugin is in.");
  for (const protocol::PluginStatus& plugin : plugins) {
    for (const char* state : {"ok", "waiting", "failed"}) {
      out.add(plugin.state == state, {{"plugin", plugin.name}, {"state", state}});
    }
  }
}

void expose_mounts(const std::vector<protocol::Event>& events, Exposition& out) {
  using enum protocol::MountState;
  out.begin("mount_state", "1 for the state that the mount last reported.");
  for (const protocol::Event& event : events) {
    for (const auto state : {idle, slewing, tracking, disconnected, unknown}) {
      out.add(event.pointing.state == state,
              {{"plugin", event.pointing.source}, {"state", cli::state_name(state)}});
    }
  }
  out.begin("mount_has_guide_stars", "Whether every required probe has a star where it points.");
  for (const protocol::Event& event : events) {
    if (event.catalog.empty()) continue;
    out.add(event.guide && event.guide->problem.empty(), {{"plugin", event.pointing.source}});
  }
}

std::string figures_of_daemon(web::Turn& turn) {
  std::vector<protocol::Event> events;
  for (const protocol::PluginStatus& plugin : turn.status.plugins) {
    if (auto event = latest_event(turn, plugin.name)) events.push_back(std::move(*event));
  }
  Exposition out;
  expose_daemon(turn.status, out);
  expose_catalogs(turn.status.catalogs, out);
  expose_requests(turn.status.requests, out);
  expose_plugins(turn.status.plugins, out);
  expose_mounts(events, out);
  return out.text();
}

}  // namespace

// A daemon that is away is a figure like any other, and no failure of the scrape.
http::Response respond_with_metrics(Backends& backends, const http::Request& request) {
  if (!request.is_get()) return http::method_not_allowed("GET, HEAD");
  std::string figures;
  try {
    backends.health.take_turn([&](web::Turn& turn) { figures = figures_of_daemon(turn); });
  } catch (const Error& error) {
    web::report_failure("metrics", error);
  }
  Exposition out;
  out.begin("up", "Whether the daemon answers.");
  out.add(!figures.empty());
  return {200, "text/plain; version=0.0.4; charset=utf-8", out.text() + figures};
}

}  // namespace starcat::api
