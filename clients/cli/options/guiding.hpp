// The options of `guide`, and the request that they become.
#pragma once

#include "clients/cli/usage/command.hpp"
#include "protocol/guide.hpp"

namespace starcat::cli {

std::vector<Option> guide_options();
OptionGroup site_options();

// All but the centre.
protocol::Guide read_guide_request(const Arguments& arguments);

// From an angle, "free", "parallactic" or "parallactic+90". Throws bad_request.
void set_position_angle(const std::string& text, bool flip, protocol::Guide& request);

}  // namespace starcat::cli
