// Who answers a command: a daemon, or a store opened in this process.
#pragma once

#include "clients/cli/usage/command.hpp"
#include "protocol/client.hpp"

namespace starcat::cli {

// For commands that a daemon or a store can answer.
OptionGroup responder_options();
std::unique_ptr<protocol::Responder> open_responder(const Arguments& arguments);

// For commands that only a daemon can.
OptionGroup daemon_options();
protocol::ClientOptions client_options(const Arguments& arguments);

// Returns once the daemon serves its new state. `options.timeout` is how long to wait for a sign
// of life; loading a large index may take much longer.
protocol::Status reload_daemon(protocol::ClientOptions options);

}  // namespace starcat::cli
