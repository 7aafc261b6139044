// The options and operands that searches share.
#pragma once

#include "clients/cli/shared/requests.hpp"
#include "clients/cli/usage/command.hpp"

namespace starcat::cli {

// The groups of a command that is answered by stars: its `own` options, then those for choosing
// stars, for output and for who answers.
std::vector<OptionGroup> query_groups(std::vector<Option> own);

std::vector<std::string> frame_choices();
Option sort_option();
Option limit_option();
Option chart_option();

}  // namespace starcat::cli
