#include "clients/cli/usage/command.hpp"

#include "clients/cli/commands/commands.hpp"
#include "config/yaml.hpp"

namespace starcat::cli {

const std::vector<Command>& commands() {
  static const std::vector<Command> table = [] {
    std::vector<Command> all = shape_commands();
    all.push_back(field_command());
    all.insert(all.begin() + 1, nearest_command());  // after the cone
    all.insert(all.begin(), {fetch_command(), import_command()});
    for (const auto describe : {get_command, xmatch_command, guide_command, sql_command,
                                status_command, verify_command, move_command, drop_command,
                                reload_command, watch_command, keygen_command, help_command}) {
      all.push_back(describe());
    }
    return all;
  }();
  return table;
}

const Command& find_command(const std::string& name) {
  std::vector<std::string_view> names;
  for (const Command& command : commands()) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  fail(ErrorCode::bad_request, "there is no command '{}'; {}", name, suggest(name, names));
}

std::vector<Option> Command::options() const {
  std::vector<Option> all;
  for (const OptionGroup& group : groups) {
    all.insert(all.end(), group.options.begin(), group.options.end());
  }
  return all;
}

}  // namespace starcat::cli
