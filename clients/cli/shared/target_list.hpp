// A file of targets, read as the options say.
#pragma once

#include "clients/cli/shared/arguments.hpp"
#include "protocol/message.hpp"
#include "store/ingest/targets.hpp"

namespace starcat::cli {

InputOptions read_input_options(const Arguments& arguments);

// The responder places targets that have only names. Throws too_large for more than `most`.
TargetList read_target_list(const Arguments& arguments, const std::filesystem::path& file,
                            protocol::Responder& responder, std::size_t most = SIZE_MAX);

}  // namespace starcat::cli
