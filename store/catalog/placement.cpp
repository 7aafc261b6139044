#include "store/catalog/placement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "store/error.hpp"

namespace starcat {
namespace {

constexpr std::array<std::string_view, 4> part_names{"index", "core", "columns", "ids"};
constexpr std::array<std::string_view, 3> residency_names{"ram", "locked", "mapped"};

template <typename Enum, typename Names>
Enum parse(std::string_view name, const Names& names, std::string_view what) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) {
    fail(ErrorCode::bad_request, "there is no {} '{}'; choose from {}", what, name,
         fmt::join(names, ", "));
  }
  return static_cast<Enum>(found - names.begin());
}

}  // namespace

std::string_view part_name(Part part) { return part_names.at(static_cast<std::size_t>(part)); }
Part parse_part(std::string_view name) { return parse<Part>(name, part_names, "part"); }

std::string_view residency_name(Residency residency) {
  return residency_names.at(static_cast<std::size_t>(residency));
}
Residency parse_residency(std::string_view name) {
  return parse<Residency>(name, residency_names, "residency");
}

bool is_catalog_name(std::string_view name) {
  const auto allowed = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
           c == '-';
  };
  return !name.empty() && name.size() <= 64 && name.front() != '-' &&
         std::all_of(name.begin(), name.end(), allowed);
}

void check_catalog_name(std::string_view name) {
  if (!is_catalog_name(name)) {
    fail(ErrorCode::bad_request,
         "'{}' cannot name a catalogue; use 1 to 64 letters, digits, '_' and '-'", name);
  }
}

const std::filesystem::path& tablespace_directory(const Tablespaces& tablespaces,
                                                  std::string_view name) {
  const auto found = tablespaces.find(std::string(name));
  if (found != tablespaces.end()) return found->second;
  std::vector<std::string_view> names;
  for (const auto& entry : tablespaces) names.push_back(entry.first);
  fail(ErrorCode::bad_request, "there is no tablespace '{}'; the config names {}", name,
       fmt::join(names, ", "));
}

}  // namespace starcat
