// Where a catalogue's files lie, and how its index is held.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <string_view>

namespace starcat {

enum class Part : std::uint8_t { index, core, columns, ids };
inline constexpr std::array all_parts{Part::index, Part::core, Part::columns, Part::ids};

enum class Residency : std::uint8_t {
  ram,     // read and checked at opening
  locked,  // the same, and never swapped out
  mapped,  // paged in as it is used
};

// Called often, perhaps on several threads, for as long as a slow job is getting somewhere.
using Heartbeat = std::function<void()>;

// The parsers throw bad_request, listing the names.
std::string_view part_name(Part part);
Part parse_part(std::string_view name);
std::string_view residency_name(Residency residency);
Residency parse_residency(std::string_view name);

// Named directories. "default" is always there, and holds the manifests.
using Tablespaces = std::map<std::string, std::filesystem::path>;
inline constexpr const char* default_tablespace = "default";

// The tablespace of each part that is not in the default one.
using Placement = std::map<Part, std::string>;

// Throws bad_request, listing the tablespaces.
const std::filesystem::path& tablespace_directory(const Tablespaces& tablespaces,
                                                  std::string_view name);

// 1 to 64 letters, digits, '_' and '-', not starting with '-'. The check throws bad_request.
bool is_catalog_name(std::string_view name);
void check_catalog_name(std::string_view name);

}  // namespace starcat
