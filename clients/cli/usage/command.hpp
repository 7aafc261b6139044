// Commands, described as data. The parser, --help, the manual page and shell completion are all
// made from these descriptions, so they cannot disagree.
#pragma once

#include "clients/cli/shared/arguments.hpp"

namespace starcat::cli {

enum class Exit { answered = 0, failed = 1, bad_usage = 2, no_guide_star = 3 };

struct Option {
  std::string name;   // "--limit"
  std::string value;  // "N"; empty for a flag. FILE and DIR complete as such.
  std::string help;
  std::vector<std::string> choices = {};  // shown and completed; whoever reads the value checks it
  std::string short_name = {};            // "-o"

  bool is_called(std::string_view word) const {
    return word == name || (word == short_name && !word.empty());
  }
};

struct OptionGroup {
  std::string title;
  std::vector<Option> options;
};

struct Example {
  std::string purpose;
  std::string arguments;  // after "starcat"
};

struct Command {
  std::string name;
  // One word each, but POSITION may be two. "[WORD]" may be left out, and "WORD..." repeated.
  std::vector<std::string> operands = {};
  std::string summary;
  std::string details = {};
  std::vector<OptionGroup> groups = {};
  std::vector<Example> examples;
  Exit (*run)(const Arguments& arguments);

  std::vector<Option> options() const;
};

// In the order in which help lists them.
const std::vector<Command>& commands();
// Throws bad_request.
const Command& find_command(const std::string& name);

}  // namespace starcat::cli
