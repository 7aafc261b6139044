// From the words of a command line to a command and its arguments.
#pragma once

#include "clients/cli/usage/command.hpp"

namespace starcat::cli {

// Removes the command's name from the words and returns it. Options may come before it.
std::optional<std::string> take_command_name(std::vector<std::string>& words);

// Throws bad_request for an unknown option, or for too few or too many operands. A word such as
// -00:30:00 or -.5 is an operand, and an option's value may begin with a dash.
Arguments parse_arguments(const Command& command, std::vector<std::string> words);

}  // namespace starcat::cli
