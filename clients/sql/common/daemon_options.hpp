// How a statement names a daemon.
#pragma once

#include "protocol/client.hpp"

namespace starcat::sql {

// The endpoints are separated by commas, and the keys are empty unless there is CURVE. Throws
// bad_request, or as reading a key file does.
protocol::ClientOptions daemon_options(std::string_view endpoints, std::optional<double> timeout_s,
                                       std::string_view server_key,
                                       std::string_view client_key_file);

}  // namespace starcat::sql
