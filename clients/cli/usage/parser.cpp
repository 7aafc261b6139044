#include "clients/cli/usage/parser.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "clients/cli/usage/help.hpp"
#include "config/yaml.hpp"
#include "store/sky/notation.hpp"

namespace starcat::cli {
namespace {

bool looks_like_option(const std::string& word) {
  const std::size_t dashes = word.find_first_not_of('-');
  return (dashes == 1 || dashes == 2) && std::isalpha(static_cast<unsigned char>(word[dashes]));
}

bool takes_value(const std::string& word) {
  for (const Command& command : commands()) {
    for (const Option& option : command.options()) {
      if (option.is_called(word)) return !option.value.empty();
    }
  }
  return false;
}

[[noreturn]] void refuse_option(const Command& command, const std::string& word) {
  const std::string name = word.substr(0, word.find('='));
  const std::vector<Option> options = command.options();
  std::vector<std::string_view> known = {"--help"};
  for (const Option& option : options) known.push_back(option.name);
  fail(ErrorCode::bad_request, "{} has no option {}; {}", command.name, name, suggest(name, known));
}

// CLI11 would take whatever follows for a value that was left out, even another option. An empty
// value is most often a shell variable that was not set.
void check_values(const Command& command, const std::vector<std::string>& words) {
  const std::vector<Option> options = command.options();
  const auto find = [&options](const std::string& name) {
    return std::find_if(options.begin(), options.end(),
                        [&name](const Option& option) { return option.is_called(name); });
  };
  for (auto word = words.begin(); word != words.end() && *word != "--"; ++word) {
    const std::size_t equals = word->find('=');
    const bool joined = equals != std::string::npos;
    const auto option = find(word->substr(0, equals));
    if (option == options.end()) continue;
    if (option->value.empty()) {
      if (joined) fail(ErrorCode::bad_request, "{} takes no value", option->name);
      continue;
    }
    const std::string next = word + 1 == words.end() ? "" : word[1];
    if (joined ? word->size() == equals + 1 : next.empty() || find(next) != options.end()) {
      fail(ErrorCode::bad_request, "{} needs a value: {}", option->name, option_heading(*option));
    }
  }
}

bool is_position(const std::string& operand) {
  return operand == "POSITION" || operand == "[POSITION]";
}

// A word that could be an RA is one, so that a forgotten operand cannot turn it into a star's id.
std::vector<std::string> spelt_out(std::vector<std::string> wanted,
                                   const std::vector<std::string>& given) {
  const auto position = std::ranges::find_if(wanted, is_position);
  const std::size_t place = position - wanted.begin();
  if (place < std::min(wanted.size(), given.size()) &&
      (given.size() > wanted.size() || is_longitude(given[place]))) {
    *position = "DEC";
    wanted.insert(position, "RA");
  }
  return wanted;
}

void check_operands(const Command& command, const std::vector<std::string>& wanted,
                    const std::vector<std::string>& given) {
  const bool has_pair = std::ranges::count(wanted, "RA") > 0;
  if (given.size() < wanted.size() && !wanted[given.size()].starts_with('[')) {
    const std::string& missing = wanted[given.size()];
    const bool may_be_id = has_pair && given.size() + 1 == wanted.size() &&
                           given[1].find_first_not_of("0123456789") == std::string::npos;
    fail(ErrorCode::bad_request, "{} is missing{}\nUsage: {}", missing.substr(0, missing.find('.')),
         may_be_id ? fmt::format("; if {1} is a star's id, write {0}:{1}", given[0], given[1]) : "",
         synopsis(command));
  }
  const bool open_ended = !wanted.empty() && wanted.back().find("...") != std::string::npos;
  if (given.size() > wanted.size() && !open_ended) {
    fail(ErrorCode::bad_request, "'{}' is one argument too many{}\nUsage: {}", given[wanted.size()],
         has_pair ? "; quote a coordinate or a name that has blanks in it" : "", synopsis(command));
  }
}

void assign_operands(const Command& command, std::vector<std::string> given, Arguments& arguments) {
  const std::vector<std::string> wanted = spelt_out(command.operands, given);
  check_operands(command, wanted, given);
  for (std::size_t i = 0; i < given.size(); ++i) {
    const bool in_position =
        i < wanted.size() && (is_position(wanted[i]) || wanted[i] == "RA" || wanted[i] == "DEC");
    (in_position ? arguments.position : arguments.operands).push_back(std::move(given[i]));
  }
}

}  // namespace

std::optional<std::string> take_command_name(std::vector<std::string>& words) {
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (!looks_like_option(*word)) {
      std::string name = *word;
      words.erase(word);
      return name;
    }
    if (takes_value(*word) && ++word == words.end()) break;
  }
  return std::nullopt;
}

Arguments parse_arguments(const Command& command, std::vector<std::string> words) {
  check_values(command, words);
  CLI::App app;
  app.set_help_flag();
  // Operands are what CLI11 leaves over, since it would take -.5 for an option and split [a,b].
  app.allow_extras();
  for (const Option& option : command.options()) {
    const std::string names =
        option.name + (option.short_name.empty() ? "" : ",") + option.short_name;
    CLI::Option* added = option.value.empty() ? app.add_flag(names) : app.add_option(names);
    added->take_all();
  }
  try {
    std::reverse(words.begin(), words.end());
    app.parse(words);
  } catch (const CLI::ParseError& error) {
    fail(ErrorCode::bad_request, "{}", error.what());
  }

  Arguments arguments;
  for (const Option& option : command.options()) {
    const CLI::Option* given = app.get_option(option.name);
    if (!given->empty()) arguments.options[option.name] = given->results();
  }
  bool options_ended = false;
  std::vector<std::string> operands;
  for (const std::string& word : app.remaining()) {
    if (!options_ended && looks_like_option(word)) refuse_option(command, word);
    if (options_ended || word != "--") operands.push_back(word);
    options_ended |= word == "--";
  }
  assign_operands(command, std::move(operands), arguments);
  return arguments;
}

}  // namespace starcat::cli
