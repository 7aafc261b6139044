#include "clients/sql/common/names.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "store/table/table.hpp"

namespace starcat::sql {

std::vector<std::string> reserved_column_names() {
  return {"objid", "cx", "cy", "cz", point_column, rank_column, nearness_column};
}

std::string quoted_name(std::string_view name) {
  std::string quoted = "\"";
  for (const char character : name) quoted.append(character == '"' ? 2 : 1, character);
  return quoted + '"';
}

std::string claim_name(std::vector<std::string>& taken, const std::string& name) {
  std::string candidate = name;
  const auto clashes = [&](const std::string& other) {
    return equal_ignoring_case(candidate, other);
  };
  for (int suffix = 2; std::any_of(taken.begin(), taken.end(), clashes); ++suffix) {
    candidate = fmt::format("{}_{}", name, suffix);
  }
  return taken.emplace_back(candidate);
}

}  // namespace starcat::sql
