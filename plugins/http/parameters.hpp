// The named values of a request, in the order given.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace starcat::http {

struct Parameter {
  std::string name, value;
};

// Names ignore letter case, and an empty value is an absent one. What reads a single value throws
// bad_request if there are two that differ, or if it is not of the kind asked for.
struct Parameters : std::vector<Parameter> {
  // These throw too_large past a limit on their number.
  void add(Parameter parameter);
  // Those of a URL's query, or of a form. A value may hold = and ? as they are.
  void add_encoded(std::string_view query);

  bool has(std::string_view name) const;  // even with no value
  std::vector<std::string> all(std::string_view name) const;
  std::optional<std::string> text(std::string_view name) const;
  std::optional<double> number(std::string_view name) const;
  std::optional<double> degrees(std::string_view name, double least, double most) const;
  // A number of rows, brought down to `most`.
  std::optional<std::uint64_t> rows(std::string_view name, std::uint64_t most) const;
};

// What lies between any of the separators, trimmed. Empty pieces are left out. Throws too_large
// for more than 100,000.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

}  // namespace starcat::http
