#include "clients/sql/common/daemon_options.hpp"

namespace starcat::sql {

protocol::ClientOptions daemon_options(std::string_view endpoints, std::optional<double> timeout_s,
                                       std::string_view server_key,
                                       std::string_view client_key_file) {
  protocol::ClientOptions options{.endpoints = protocol::split_endpoints(endpoints)};
  if (timeout_s) {
    if (!(*timeout_s > 0 && *timeout_s <= 86'400)) {
      fail(ErrorCode::bad_request, "a time-out of {} is not from 0 to 86400 seconds", *timeout_s);
    }
    options.timeout =
        std::chrono::ceil<std::chrono::milliseconds>(std::chrono::duration<double>(*timeout_s));
  }
  if (server_key.empty() != client_key_file.empty()) {
    fail(ErrorCode::bad_request, "CURVE needs both the server's key and the client's key file");
  }
  if (!server_key.empty()) {
    options.curve = {protocol::read_public_key(std::string(server_key)),
                     protocol::read_key_pair(client_key_file)};
  }
  return options;
}

}  // namespace starcat::sql
