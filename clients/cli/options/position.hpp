// Positions on the command line: two coordinates, or one argument that the daemon resolves.
#pragma once

#include "clients/cli/usage/command.hpp"
#include "protocol/message.hpp"

namespace starcat::cli {

// For a command's details.
inline constexpr const char* position_help =
    "POSITION is RA DEC, or one argument: \"05:35:17 -05:23:28\", 83.82,-5.39, a star's id, or a "
    "name such as M42.";

// From one word or two, in the view's frame. The user is told what a name was taken for.
Position read_position(std::span<const std::string> words, const protocol::View& view,
                       protocol::Responder& responder);

}  // namespace starcat::cli
