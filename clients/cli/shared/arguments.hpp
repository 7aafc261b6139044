// What the user typed after a command's name.
#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "store/error.hpp"
#include "store/sky/angle.hpp"

namespace starcat::cli {

// Options go by their long names, dashes and all. A value that cannot be read is a bad_request
// that names its option.
struct Arguments {
  std::vector<std::string> operands;                        // but for POSITION
  std::vector<std::string> position;                        // its one word or two
  std::map<std::string, std::vector<std::string>> options;  // only those that were given

  bool has(const std::string& option) const { return options.contains(option); }
  std::vector<std::string> values(const std::string& option) const;
  // Every value, split at its commas.
  std::vector<std::string> list(const std::string& option) const;

  // The last value given.
  std::optional<std::string> text(const std::string& option) const;
  std::optional<double> number(const std::string& option) const;
  std::optional<Angle> angle(const std::string& option) const;
  std::optional<std::string> choice(const std::string& option,
                                    const std::vector<std::string>& choices) const;
  template <typename Integer>
  std::optional<Integer> count(const std::string& option) const;

  template <typename Parser>
  auto parsed(const std::string& option, Parser parse) const
      -> std::optional<decltype(parse(std::string()))> {
    const auto value = text(option);
    if (!value) return std::nullopt;
    try {
      return parse(*value);
    } catch (const Error& error) {
      fail(error.code(), "{}: {}", option, error.what());
    }
  }

  // Each throws bad_request if its rule is broken.
  void forbid_together(const std::string& option, const std::vector<std::string>& others) const;
  void require_with(const std::string& option, const std::string& needed) const;
};

// These throw bad_request.
double parse_finite(std::string text);
std::uint64_t parse_count(const std::string& text, std::uint64_t most);
// The two sides of "A:B" or "A,B". `form` shows the user what was expected.
std::pair<std::string, std::string> split_pair(const std::string& text, char separator,
                                               std::string_view form);

template <typename Integer>
std::optional<Integer> Arguments::count(const std::string& option) const {
  return parsed(option, [](const std::string& value) {
    return static_cast<Integer>(parse_count(value, std::numeric_limits<Integer>::max()));
  });
}

}  // namespace starcat::cli
