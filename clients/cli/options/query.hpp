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
Filter read_filter(const Arguments& arguments);
protocol::Columns read_columns(const Arguments& arguments);
std::optional<Order> read_order(const Arguments& arguments);

// Sexagesimal is hours in an equatorial frame, and degrees in any other.
Angle read_longitude(const Arguments& arguments, std::size_t operand);
// Two operands from `first` on, in the frame of --frame.
Position read_position(const Arguments& arguments, std::size_t first);

}  // namespace starcat::cli
