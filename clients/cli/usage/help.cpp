#include "clients/cli/usage/help.hpp"

#include <fmt/format.h>

#include <sstream>
#include <utility>

namespace starcat::cli {
namespace {

constexpr std::size_t page_width = 80;

// `start`, then the text filled to the page with every line of it indented.
std::string filled(std::string start, const std::string& text, std::size_t indent = 0) {
  std::string lines;
  std::string line = std::move(start);
  if (!line.empty() && line.size() + 2 > indent) lines = std::exchange(line, "") + '\n';
  line.resize(indent, ' ');
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    if (line.size() > indent && line.size() + 1 + word.size() > page_width) {
      lines += std::exchange(line, std::string(indent, ' ')) + '\n';
    }
    line += (line.size() > indent ? " " : "") + word;
  }
  return lines + line + '\n';
}

}  // namespace

std::vector<Topic> general_topics() {
  return {
      {"Where",
       "--connect ENDPOINT asks a daemon, and --store DIR works with none. With neither, starcat "
       "asks the daemon at $STARCAT_ENDPOINT, or else the system's. fetch, import, verify, move "
       "and drop work on files: they take --store DIR or --config FILE, or else read the system's "
       "config."},
      {"Angles",
       "A bare number is degrees. Sizes may have a unit: 30arcsec, 10arcmin, 1.5deg, 10', 30\". "
       "Sexagesimal right ascension (05:35:17.3, 5h35m17s) is hours. A negative declination needs "
       "no --. Position angles run east of north."},
      {"Exit status",
       "0 answered, even with no rows; 1 failed; 2 bad usage; 3 no guide star. Messages go to "
       "standard error."},
  };
}

std::string synopsis(const Command& command) {
  std::string line = "starcat " + command.name;
  for (const std::string& operand : command.operands) line += ' ' + operand;
  return command.groups.empty() ? line : line + " [OPTIONS]";
}

std::string option_heading(const Option& option) {
  return (option.short_name.empty() ? "" : option.short_name + ", ") + option.name +
         (option.value.empty() ? "" : ' ' + option.value);
}

std::string option_text(const Option& option) {
  if (option.choices.empty()) return option.help;
  return fmt::format("{} [{}]", option.help, fmt::join(option.choices, ", "));
}

std::string general_help() {
  std::string text =
      "Search star catalogues and choose guide stars.\n\n"
      "Usage: starcat COMMAND [ARGUMENTS] [OPTIONS]\n\nCommands:\n";
  for (const Command& command : commands())
    text += filled("  " + command.name, command.summary, 12);
  for (const Topic& topic : general_topics()) {
    text += fmt::format("\n{}:\n{}", topic.title, filled("", topic.text, 2));
  }
  text += "\nExamples:\n";
  for (const char* name : {"import", "cone", "guide"}) {
    text += fmt::format("  starcat {}\n", find_command(name).examples.front().arguments);
  }
  return text + "\n'starcat COMMAND --help' gives a command's options, with more examples.\n";
}

std::string command_help(const Command& command) {
  std::string text = fmt::format("{}.\n\nUsage: {}\n", command.summary, synopsis(command));
  if (!command.details.empty()) text += '\n' + filled("", command.details);
  for (const OptionGroup& group : command.groups) {
    text += fmt::format("\n{}:\n", group.title);
    for (const Option& option : group.options) {
      text += filled("  " + option_heading(option), option_text(option), 26);
    }
  }
  text += "\nExamples:\n";
  for (const Example& example : command.examples) {
    text += fmt::format("  # {}\n  starcat {}\n", example.purpose, example.arguments);
  }
  return text;
}

}  // namespace starcat::cli
