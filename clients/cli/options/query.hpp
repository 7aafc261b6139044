// The options and operands that searches share, and the parts of a request that they become.
#pragma once

#include "clients/cli/usage/command.hpp"
#include "protocol/search.hpp"

namespace starcat::cli {

// The groups of a command that is answered by stars: its `own` options, then those for choosing
// stars, for output and for who answers.
std::vector<OptionGroup> query_groups(std::vector<Option> own);

std::vector<std::string> frame_choices();
Option sort_option();
Option limit_option();
Option chart_option();

// The catalogue is the first operand. The epoch is that of --epoch, or else of --time.
protocol::View read_view(const Arguments& arguments);
// "6:12", ":12" or "6:".
Filter parse_magnitudes(const std::string& text);
Filter read_filter(const Arguments& arguments);
protocol::Columns read_columns(const Arguments& arguments);
std::optional<Order> read_order(const Arguments& arguments);

}  // namespace starcat::cli
