#include "clients/cli/options/responder.hpp"

#include <algorithm>

#include "daemon/service/service_settings.hpp"

namespace starcat::cli {
namespace {

constexpr std::chrono::milliseconds default_timeout = std::chrono::seconds(10);
constexpr std::chrono::milliseconds reload_timeout = std::chrono::minutes(30);

std::chrono::milliseconds parse_timeout(const std::string& text) {
  const double seconds = parse_finite(text.ends_with('s') ? text.substr(0, text.size() - 1) : text);
  if (seconds <= 0 || seconds > 1e6) {
    fail(ErrorCode::bad_request, "{} is not between 0 and a million seconds", text);
  }
  return std::chrono::ceil<std::chrono::milliseconds>(std::chrono::duration<double>(seconds));
}

// Its ipc socket if it has one, since only that takes control requests.
std::string endpoint_of(const Config& config) {
  const auto ipc = std::find_if(config.listen.begin(), config.listen.end(),
                                [](const Endpoint& endpoint) { return endpoint.is_ipc(); });
  if (ipc != config.listen.end()) return ipc->address();
  Endpoint tcp = config.listen.front();
  if (tcp.host == "*") tcp.host = "127.0.0.1";
  return tcp.address();
}

OptionGroup where_options(std::vector<Option> alternatives) {
  alternatives.insert(
      alternatives.begin(),
      {{"--connect", "ENDPOINT",
        "ask the daemon at ipc://PATH or tcp://HOST:PORT; repeat it to fail over to replicas"},
       {"--timeout", "SECONDS", "how long to wait for each daemon's reply (10)"},
       {"--server-key", "KEYFILE", "the daemon's public CURVE key, or the file that holds it"},
       {"--client-key", "FILE", "your own secret key file, from 'starcat keygen'"}});
  return {"Where", std::move(alternatives)};
}

}  // namespace

OptionGroup responder_options() {
  return where_options(
      {{"--store", "DIR", "read the catalogues in this folder, with no daemon"},
       {"--config", "FILE", "read this config's catalogues and instruments, with no daemon"}});
}

OptionGroup daemon_options() {
  return where_options({{"--config", "FILE", "ask the daemon that runs with this config"}});
}

std::unique_ptr<protocol::Responder> open_responder(const Arguments& arguments) {
  arguments.forbid_together("--connect", {"--store", "--config"});
  arguments.forbid_together("--store", {"--config"});
  if (const auto store = arguments.text("--store")) {
    return std::make_unique<LocalResponder>(ServiceSettings{{{default_tablespace, *store}}});
  }
  if (const auto file = arguments.text("--config")) {
    return std::make_unique<LocalResponder>(service_settings(load_config(*file)));
  }
  return std::make_unique<protocol::Client>(client_options(arguments));
}

protocol::ClientOptions client_options(const Arguments& arguments) {
  arguments.forbid_together("--connect", {"--config"});
  arguments.require_with("--server-key", "--client-key");
  arguments.require_with("--client-key", "--server-key");
  protocol::ClientOptions options;
  if (arguments.has("--connect")) options.endpoints = arguments.list("--connect");
  if (const auto file = arguments.text("--config")) {
    options.endpoints = {endpoint_of(load_config(*file))};
  }
  options.timeout = arguments.parsed("--timeout", parse_timeout).value_or(default_timeout);
  if (const auto server_key = arguments.text("--server-key")) {
    options.curve = {protocol::read_public_key(*server_key),
                     protocol::read_key_pair(*arguments.text("--client-key"))};
  }
  return options;
}

protocol::Status reload_daemon(protocol::ClientOptions options) {
  protocol::Client client(options);
  client.ask<protocol::Status>(protocol::AskStatus{});
  options.endpoints = {client.endpoint()};
  options.timeout = std::max(options.timeout, reload_timeout);
  return protocol::Client(options).ask<protocol::Status>(protocol::Reload{});
}

}  // namespace starcat::cli
