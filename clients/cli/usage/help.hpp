// The table of commands, told to people and to shells.
#pragma once

#include "clients/cli/usage/command.hpp"

namespace starcat::cli {

// What holds for every command.
struct Topic {
  std::string title;
  std::string text;
};
std::vector<Topic> general_topics();

// "starcat cone NAME RA DEC RADIUS [OPTIONS]"
std::string synopsis(const Command& command);
// "-o, --output FILE"
std::string option_heading(const Option& option);
// Its help, with its choices.
std::string option_text(const Option& option);

std::string general_help();
std::string command_help(const Command& command);
std::string manual_page();  // in roff
std::string bash_completion();

}  // namespace starcat::cli
