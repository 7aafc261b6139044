#include "daemon/follow/plugin_file.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "config/yaml.hpp"
#include "daemon/follow/follower.hpp"

namespace starcat {
namespace {

namespace fs = std::filesystem;
using Entry = struct starcat_plugin;

constexpr std::size_t first_entry_size = offsetof(Entry, stop) + sizeof(Entry::stop);
constexpr std::string_view unknown_key = "unknown key '";

// Plugins are looked for from where the program is, so a build tree or a prefix can be moved.
fs::path find_file(const PluginConfig& config) {
  if (const char* path = find_setting(config, "path")) {
    if (!fs::exists(path)) fail(ErrorCode::not_found, "there is no file {}", path);
    return fs::absolute(path);
  }
  if (config.name.find('/') != std::string::npos) {
    fail(ErrorCode::bad_request, "a name cannot hold a slash; give the file as `path`");
  }
  const fs::path here = fs::read_symlink("/proc/self/exe").parent_path();
  const std::string file = config.name + ".so";
  const fs::path to_plugins = fs::path(STARCAT_PLUGIN_DIR).lexically_relative(STARCAT_PROGRAM_DIR);
  const fs::path installed = (here / to_plugins / file).lexically_normal();
  const fs::path built = here.parent_path() / "plugins" / config.name / file;
  for (const fs::path& candidate : {installed, built}) {
    if (fs::exists(candidate)) return candidate;
  }
  fail(ErrorCode::not_found, "there is no file {}; check the name, install it, or give its `path`",
       installed.string());
}

const Entry& open_file(const fs::path& file) {
  // A file that is refused is closed again, so that a reload sees its replacement.
  std::unique_ptr<void, int (*)(void*)> library(dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL),
                                                dlclose);
  if (!library) fail(ErrorCode::bad_input, "cannot load {}", dlerror());
  const auto* entry = static_cast<const Entry*>(dlsym(library.get(), "starcat_plugin"));
  if (entry == nullptr) {
    fail(ErrorCode::bad_input, "{} is not a plugin: it does not export starcat_plugin",
         file.string());
  }
  if (entry->abi != STARCAT_PLUGIN_ABI) {
    fail(ErrorCode::bad_input, "{} is built for plugin ABI {}, and this daemon has {}; rebuild it",
         file.string(), entry->abi, STARCAT_PLUGIN_ABI);
  }
  if (entry->size < first_entry_size || entry->start == nullptr) {
    fail(ErrorCode::bad_input, "the starcat_plugin of {} lacks its size or its start function",
         file.string());
  }
  static_cast<void>(library.release());
  return *entry;
}

void check_keys(const PluginConfig& config, const Entry& entry) {
  std::vector<std::string_view> known = {"name", "label", "path"};
  for (const char* const* key = entry.keys; key != nullptr && *key != nullptr; ++key) {
    known.emplace_back(*key);
  }
  if (entry.flags & STARCAT_PLUGIN_FOLLOWS_MOUNT) {
    known.insert(known.end(), follower_keys.begin(), follower_keys.end());
  }
  for (const PluginSetting& setting : config.settings) {
    if (std::find(known.begin(), known.end(), setting.key) == known.end()) {
      fail(ErrorCode::bad_request, "{}{}'; {}", unknown_key, setting.key,
           suggest(setting.key, known));
    }
  }
}

}  // namespace

const char* find_setting(const PluginConfig& config, std::string_view key) {
  if (key == "name") return config.name.c_str();
  for (const PluginSetting& setting : config.settings) {
    if (setting.key == key) return setting.value.c_str();
  }
  return nullptr;
}

int line_to_blame(const PluginConfig& config, std::string_view problem) {
  if (problem.starts_with(unknown_key)) problem.remove_prefix(unknown_key.size());
  const std::string_view key = problem.substr(0, problem.find_first_of(" :'"));
  for (const PluginSetting& setting : config.settings) {
    if (setting.key == key) return setting.line;
  }
  return config.line;
}

const Entry& load_plugin(const PluginConfig& config) {
  const auto file = find_file(config);
  const Entry& entry = open_file(file);
  check_keys(config, entry);
  return entry;
}

}  // namespace starcat
