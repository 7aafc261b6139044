// Options, read into the parts of a request. Nothing here opens a file. All throw bad_request.
#pragma once

#include "clients/cli/shared/arguments.hpp"
#include "protocol/guide.hpp"

namespace starcat::cli {

// The catalogue is the first operand. The epoch is that of --epoch, or else of --time.
protocol::View read_view(const Arguments& arguments);
// "6:12", ":12" or "6:".
Filter parse_magnitudes(const std::string& text);
Filter read_filter(const Arguments& arguments);
protocol::Columns read_columns(const Arguments& arguments);
std::vector<std::string> order_choices();
std::optional<Order> read_order(const Arguments& arguments);

// All but the centre. --instrument is a name in the daemon's config.
protocol::Guide read_guide_request(const Arguments& arguments);
// "30arcsec,-10arcsec".
protocol::Offset parse_offset(const std::string& text);
// From an angle, "free", "parallactic" or "parallactic+90".
void set_position_angle(const std::string& text, bool flip, protocol::Guide& request);

}  // namespace starcat::cli
