#include "config/config.hpp"

#include <algorithm>

#include "config/yaml.hpp"
#include "protocol/codec.hpp"
#include "store/error.hpp"

namespace starcat {
namespace {

std::vector<std::filesystem::path> read_paths(const YamlNode* list) {
  std::vector<std::filesystem::path> paths;
  if (list == nullptr) return paths;
  for (const YamlNode& item : list->items()) paths.push_back(item.path());
  return paths;
}

CurveConfig read_curve(const YamlNode& node) {
  node.allow_keys({"key_file", "client_keys", "client_key_files"});
  CurveConfig curve{.key_file = node.at("key_file").path(),
                    .client_key_files = read_paths(node.find("client_key_files"))};
  if (const YamlNode* keys = node.find("client_keys")) {
    for (const YamlNode& key : keys->items()) {
      if (key.text().size() != 40) {
        key.refuse(
            "a public key has 40 characters, and needs quotes round it; "
            "a file goes in client_key_files");
      }
      curve.client_keys.push_back(key.text());
    }
  }
  if (curve.client_keys.empty() && curve.client_key_files.empty()) {
    node.refuse("no client is allowed; list them in client_keys or client_key_files");
  }
  return curve;
}

Endpoint read_endpoint(const YamlNode& node, const Config& config) {
  const std::string& text = node.text();
  Endpoint endpoint = node.located([&] { return parse_endpoint(text, config.file.parent_path()); });
  if (std::ranges::count(config.listen, endpoint) != 0) node.refuse(text + " is used twice");
  if (!endpoint.is_local() && !config.curve && !config.insecure) {
    node.refuse(text +
                " can be reached from other machines; add a 'curve' section "
                "(see 'starcat keygen'), or accept anyone with 'insecure: true'");
  }
  return endpoint;
}

std::filesystem::perms read_socket_mode(const YamlNode& node) {
  std::string_view digits = node.text();
  if (digits.size() == 4 && digits.starts_with('0')) digits.remove_prefix(1);
  if (digits.size() != 3 || digits.find_first_not_of("01234567") != std::string_view::npos) {
    node.refuse(fmt::format("expected an octal mode such as 0660, but found '{}'", node.text()));
  }
  return static_cast<std::filesystem::perms>(std::stoi(node.text(), nullptr, 8));
}

void read_sockets(const YamlNode& root, Config& config) {
  if (const YamlNode* curve = root.find("curve")) config.curve = read_curve(*curve);
  if (const YamlNode* insecure = root.find("insecure")) config.insecure = insecure->boolean();
  if (const YamlNode* mode = root.find("socket_mode")) config.socket_mode = read_socket_mode(*mode);
  if (const YamlNode* listen = root.find("listen")) {
    for (const YamlNode& item : listen->items()) {
      config.listen.push_back(read_endpoint(item, config));
    }
    if (config.listen.empty()) listen->refuse("give at least one endpoint");
  } else {
    config.listen.push_back({.path = "/run/starcat/starcat.sock"});
  }
  if (const YamlNode* publish = root.find("publish")) {
    config.publish = read_endpoint(*publish, config);
  }
}

Tablespaces read_tablespaces(const YamlNode* node) {
  if (node == nullptr) return {{default_tablespace, "/var/lib/starcat"}};
  Tablespaces tablespaces;
  for (const YamlNode& entry : node->entries()) tablespaces[entry.key()] = entry.path();
  if (!tablespaces.contains(default_tablespace)) {
    node->refuse("one must be named 'default', to hold the manifests");
  }
  return tablespaces;
}

Residency read_residency(const YamlNode& node) {
  return static_cast<Residency>(node.choice({"ram", "locked", "mapped"}));
}

Placement read_placement(const YamlNode& node, const Tablespaces& tablespaces) {
  node.allow_keys({"index", "core", "columns", "ids"});
  std::vector<std::string_view> names;
  for (const auto& [name, directory] : tablespaces) names.push_back(name);
  Placement placement;
  for (const YamlNode& entry : node.entries()) {
    if (!tablespaces.contains(entry.text())) {
      entry.refuse(fmt::format("no tablespace is named '{}'; {}", entry.text(),
                               suggest(entry.text(), names)));
    }
    placement[parse_part(entry.key())] = entry.text();
  }
  return placement;
}

CatalogConfig read_catalog(const YamlNode& node, const Tablespaces& tablespaces) {
  node.located([&] { check_catalog_name(node.key()); });
  node.allow_keys({"placement", "residency"});
  CatalogConfig catalog;
  if (const YamlNode* placement = node.find("placement")) {
    catalog.placement = read_placement(*placement, tablespaces);
  }
  if (const YamlNode* held = node.find("residency")) catalog.residency = read_residency(*held);
  return catalog;
}

void read_site(const YamlNode& node, Config& config) {
  node.allow_keys(
      {"latitude", "longitude", "height", "pressure", "temperature", "humidity", "wavelength"});
  const auto angle = [&](std::string_view key, double (*parse)(std::string_view)) {
    const std::string& text = node.at(key).text();
    return node.at(key).located([&] { return parse(text); });
  };
  const Site site{angle("latitude", parse_site_latitude), angle("longitude", parse_site_longitude),
                  node.number_or("height", 0)};
  config.site = node.located([&] { return checked_site(site); });
  if (node.find("pressure") == nullptr) {
    for (const std::string_view key : {"temperature", "humidity", "wavelength"}) {
      if (const YamlNode* idle = node.find(key)) {
        idle->refuse("this is for refraction, which needs `pressure`");
      }
    }
    return;
  }
  const Air usual;
  const Air air{node.at("pressure").number(), node.number_or("temperature", usual.temperature_c),
                node.number_or("humidity", usual.humidity),
                node.number_or("wavelength", usual.wavelength_um)};
  config.air = node.located([&] { return checked_air(air); });
}

void flatten(const YamlNode& node, const std::string& key, std::vector<PluginSetting>& settings) {
  if (node.is_map()) {
    for (const YamlNode& entry : node.entries()) flatten(entry, key + "." + entry.key(), settings);
  } else if (node.is_list()) {
    for (std::size_t i = 0; i < node.items().size(); ++i) {
      flatten(node.items()[i], fmt::format("{}.{}", key, i), settings);
    }
  } else {
    settings.push_back({key, key == "path" ? node.path().string() : node.text(), node.line()});
  }
}

PluginConfig read_plugin(const YamlNode& node) {
  PluginConfig plugin{.name = node.at("name").text(), .line = node.line()};
  for (const YamlNode& entry : node.entries()) {
    if (entry.key() != "name") flatten(entry, entry.key(), plugin.settings);
  }
  return plugin;
}

WorkersConfig read_workers(const YamlNode& node) {
  node.allow_keys({"interactive", "bulk", "bulk_priority"});
  const auto count = [&](std::string_view key) {
    const YamlNode* value = node.find(key);
    return static_cast<std::uint32_t>(value == nullptr ? 0 : value->integer(1, 256));
  };
  const YamlNode* priority = node.find("bulk_priority");
  return {.interactive = count("interactive"),
          .bulk = count("bulk"),
          .bulk_is_idle = priority == nullptr || priority->choice({"idle", "normal"}) == 0};
}

LimitsConfig read_limits(const YamlNode& node) {
  node.allow_keys({"message_bytes", "queued_requests", "queued_bytes", "unread_bytes",
                   "request_seconds", "reply_rows", "reply_cells", "sorted_rows", "targets",
                   "vertices", "conditions"});
  LimitsConfig limits;
  const auto read = [&](std::string_view key, auto& limit, std::int64_t min, std::int64_t max) {
    if (const YamlNode* value = node.find(key)) limit = value->integer(min, max);
  };
  constexpr std::int64_t gibibyte = std::int64_t{1} << 30;
  read("message_bytes", limits.message_bytes, 4096, protocol::max_request_bytes);
  read("queued_requests", limits.queued_requests, 1, 1'000'000);
  read("queued_bytes", limits.queued_bytes, 4096, 1024 * gibibyte);
  read("unread_bytes", limits.unread_bytes, 4096, 1024 * gibibyte);
  read("reply_rows", limits.reply_rows, 1, 10'000'000);
  read("reply_cells", limits.reply_cells, 1000, 100'000'000);
  read("sorted_rows", limits.sorted_rows, 1, 1'000'000'000);
  read("targets", limits.targets, 1, 10'000'000);
  read("vertices", limits.vertices, 3, 100'000);
  read("conditions", limits.conditions, 1, 10'000);
  if (const YamlNode* seconds = node.find("request_seconds")) {
    if (seconds->number() < 0.001 || seconds->number() > 86'400) {
      seconds->refuse(fmt::format("{} is not from 0.001 to 86400", seconds->text()));
    }
    limits.request_time = std::chrono::duration<double>(seconds->number());
  }
  return limits;
}

Config read_config(const YamlNode& root, const std::filesystem::path& file) {
  root.allow_keys({"listen", "publish", "socket_mode", "curve", "insecure", "tablespaces",
                   "residency", "catalogs", "instruments", "plugins", "workers", "limits",
                   "log_level", "site", "recheck_hours"});
  // A file cut short by a full disk must not pass for one that asks for the defaults.
  if (root.entries().empty()) root.refuse("the file is empty; give 'listen' and 'tablespaces'");
  Config config{.file = std::filesystem::absolute(file)};
  read_sockets(root, config);
  config.tablespaces = read_tablespaces(root.find("tablespaces"));
  if (const YamlNode* held = root.find("residency")) config.residency = read_residency(*held);
  if (const YamlNode* catalogs = root.find("catalogs")) {
    for (const YamlNode& entry : catalogs->entries()) {
      config.catalogs[entry.key()] = read_catalog(entry, config.tablespaces);
    }
  }
  if (const YamlNode* hours = root.find("recheck_hours")) {
    if (hours->number() < 0) hours->refuse("it cannot be negative; 0 turns the checks off");
    config.recheck_interval = std::chrono::hours(1) * hours->number();
  }
  config.instrument_files = read_paths(root.find("instruments"));
  if (const YamlNode* site = root.find("site")) read_site(*site, config);
  if (const YamlNode* plugins = root.find("plugins")) {
    for (const YamlNode& item : plugins->items()) config.plugins.push_back(read_plugin(item));
  }
  if (const YamlNode* workers = root.find("workers")) config.workers = read_workers(*workers);
  if (const YamlNode* limits = root.find("limits")) config.limits = read_limits(*limits);
  if (const YamlNode* level = root.find("log_level")) {
    config.log_level = static_cast<LogLevel>(level->choice({"debug", "info", "warning", "error"}));
  }
  return config;
}

}  // namespace

Config load_config(const std::filesystem::path& file) { return read_config(load_yaml(file), file); }

Config parse_config(std::string_view text, const std::filesystem::path& file) {
  return read_config(parse_yaml(text, file), file);
}

}  // namespace starcat
