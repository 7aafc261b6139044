#include "clients/cli/usage/help.hpp"

#include "clients/cli/commands/commands.hpp"
#include "clients/cli/output/output_file.hpp"

namespace starcat::cli {
namespace {

Exit run_help(const Arguments& arguments) {
  if (arguments.has("--man")) {
    print(manual_page());
  } else if (arguments.has("--completion")) {
    print(bash_completion());
  } else {
    print(arguments.operands.empty() ? general_help()
                                     : command_help(find_command(arguments.operands.front())));
  }
  return Exit::answered;
}

}  // namespace

Command help_command() {
  return {.name = "help",
          .operands = {"[COMMAND]"},
          .summary = "Describe a command",
          .groups = {{"Options",
                      {{"--man", "", "print the manual page, in roff"},
                       {"--completion", "", "print the completion script for bash"}}}},
          .examples = {{"The options of one command", "help guide"}},
          .run = run_help};
}

}  // namespace starcat::cli
