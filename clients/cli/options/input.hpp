// The options that settle how a user's table file is read.
#pragma once

#include "clients/cli/shared/target_list.hpp"
#include "clients/cli/usage/command.hpp"
#include "protocol/message.hpp"
#include "store/ingest/targets.hpp"

namespace starcat::cli {

OptionGroup input_options();

// Reads a list of targets and passes on its notes. The file is in the frame of --input-frame, or
// else of --frame. If it has only names, the responder places them.
TargetList load_targets(const Arguments& arguments, const std::filesystem::path& file,
                        protocol::Responder& responder);

}  // namespace starcat::cli
