// The options of `guide`, and the request that they become.
#pragma once

#include "clients/cli/usage/command.hpp"
#include "protocol/guide.hpp"

namespace starcat::cli {

std::vector<Option> guide_options();
OptionGroup site_options();
OptionGroup schedule_options();

// All but the centre. An instrument that is named like a file is read from that file.
protocol::Guide read_guide_with_file(const Arguments& arguments);

}  // namespace starcat::cli
