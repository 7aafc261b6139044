// What a config asks of the service. A header alone, for programs that do not link the server.
#pragma once

#include "config/config.hpp"
#include "daemon/service/service.hpp"

namespace starcat {

// Reads the instrument files, and throws as `load_instruments` does.
inline ServiceSettings service_settings(const Config& config) {
  ServiceSettings settings{.tablespaces = config.tablespaces,
                           .default_residency = config.residency,
                           .observatory = {load_instruments(config), config.site, config.air}};
  for (const auto& [name, catalog] : config.catalogs) {
    if (catalog.residency) settings.residencies[name] = *catalog.residency;
  }
  const LimitsConfig& given = config.limits;
  Limits& limits = settings.limits;
  limits.reply_rows = given.reply_rows.value_or(limits.reply_rows);
  limits.reply_cells = given.reply_cells.value_or(limits.reply_cells);
  limits.sorted_rows = given.sorted_rows.value_or(limits.sorted_rows);
  limits.targets = given.targets.value_or(limits.targets);
  limits.vertices = given.vertices.value_or(limits.vertices);
  limits.conditions = given.conditions.value_or(limits.conditions);
  return settings;
}

}  // namespace starcat
