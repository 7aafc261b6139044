// Finds a plugin's shared object, loads it, and checks it against its entry in the config.
#pragma once

#include "config/config.hpp"
#include "plugins/include/starcat/plugin.h"

namespace starcat {

// Null if the key is absent.
const char* find_setting(const PluginConfig& config, std::string_view key);

// The line of the key that a problem begins with or calls unknown; else that of the whole entry.
int line_to_blame(const PluginConfig& config, std::string_view problem);

// The file stays loaded for good, since its libraries may keep threads or exit handlers. Throws for
// a missing file, one that is no plugin, a wrong ABI, or a key that the plugin does not take.
const struct starcat_plugin& load_plugin(const PluginConfig& config);

}  // namespace starcat
