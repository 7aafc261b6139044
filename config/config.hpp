// starcat.yaml as checked values. Every path in them is absolute.
#pragma once

#include <chrono>
#include <optional>
#include <vector>

#include "config/endpoint.hpp"
#include "protocol/instrument.hpp"
#include "store/catalog/placement.hpp"

namespace starcat {

inline constexpr const char* system_config_file = "/etc/starcat/starcat.yaml";

struct CatalogConfig {
  Placement placement = {};  // where an import puts each part
  std::optional<Residency> residency = {};
};

// Nested values are flattened: `a: {b: 1}` has the key "a.b", and `a: [x]` the key "a.0". The value
// of `path` is made absolute.
struct PluginSetting {
  std::string key, value;
  int line = 0;
  // The line is left out, so that a plugin runs on through an edit that only moves it.
  friend bool operator==(const PluginSetting& a, const PluginSetting& b) {
    return a.key == b.key && a.value == b.value;
  }
};

struct PluginConfig {
  std::string name;
  std::vector<PluginSetting> settings = {};  // every key but `name`, in the order written
  int line = 0;
};

// Encrypts every tcp endpoint, and admits only the listed clients.
struct CurveConfig {
  std::filesystem::path key_file;        // the daemon's own
  std::vector<std::string> client_keys;  // public, in Z85
  std::vector<std::filesystem::path> client_key_files;
};

struct WorkersConfig {
  std::uint32_t interactive = 0, bulk = 0;  // with 0, the number follows the machine's cores
  bool bulk_is_idle = true;                 // bulk work gives way to every other thread
  friend bool operator==(WorkersConfig, WorkersConfig) = default;
};

struct LimitsConfig {
  std::size_t message_bytes = std::size_t{64} << 20;
  // Interactive and bulk work each have a queue of this size.
  std::size_t queued_requests = 1000;
  std::size_t queued_bytes = std::size_t{256} << 20;
  // Replies that clients have not read yet, all together.
  std::size_t unread_bytes = std::size_t{256} << 20;
  std::chrono::duration<double> request_time = std::chrono::seconds(60);
  // Where absent, the service's own limits hold.
  std::optional<std::uint32_t> reply_rows, reply_cells, sorted_rows, targets, vertices, conditions;
};

enum class LogLevel : std::uint8_t { debug, info, warning, error };

struct Config {
  std::filesystem::path file;
  std::vector<Endpoint> listen;  // never empty
  std::optional<Endpoint> publish;
  std::filesystem::perms socket_mode{0660};
  std::optional<CurveConfig> curve;
  bool insecure = false;  // tcp may reach beyond loopback without CURVE

  Tablespaces tablespaces;
  Residency residency = Residency::ram;  // for catalogues that name none
  std::map<std::string, CatalogConfig> catalogs;
  // From one check of a catalogue's files to the next; 0 for none.
  std::chrono::duration<double> recheck_interval = std::chrono::hours(24);
  std::vector<std::filesystem::path> instrument_files;
  std::optional<Site> site;
  std::optional<Air> air;
  std::vector<PluginConfig> plugins;

  WorkersConfig workers;
  LimitsConfig limits;
  LogLevel log_level = LogLevel::info;
};

// These throw an Error that names the file, the line and the fix. Neither opens any other file.
Config load_config(const std::filesystem::path& file);
Config parse_config(std::string_view text, const std::filesystem::path& file);

// Reads every instrument file. Throws if one is faulty, or if two give the same name.
std::vector<protocol::Instrument> load_instruments(const Config& config);

}  // namespace starcat
