#include "clients/cli/options/store_location.hpp"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/messages.hpp"
#include "clients/cli/signals.hpp"

namespace starcat::cli {
namespace {

// A socket's file outlives a daemon that was killed, and ZeroMQ would wait on it in vain.
bool may_be_listening(const std::filesystem::path& socket_file) {
  sockaddr_un address = {.sun_family = AF_UNIX};
  socket_file.string().copy(address.sun_path, sizeof address.sun_path - 1);
  const int probe = ::socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  const bool absent =
      ::connect(probe, reinterpret_cast<sockaddr*>(&address), sizeof address) != 0 &&
      (errno == ENOENT || errno == ECONNREFUSED);
  ::close(probe);
  return !absent;
}

}  // namespace

OptionGroup store_options() {
  return {"Where",
          {{"--store", "DIR", "the folder that holds the catalogues"},
           {"--config", "FILE",
            fmt::format("use this config's tablespaces ({})", system_config_file)}}};
}

StoreLocation::StoreLocation(const Arguments& arguments) {
  arguments.forbid_together("--store", {"--config"});
  if (const auto store = arguments.text("--store")) {
    config_.tablespaces[default_tablespace] = std::filesystem::absolute(*store);
  } else if (arguments.has("--config") || std::filesystem::exists(system_config_file)) {
    config_ = load_config(arguments.text("--config").value_or(system_config_file));
  } else {
    fail(ErrorCode::not_found, "there is no {}; give --store DIR or --config FILE",
         system_config_file);
  }
}

Placement StoreLocation::placement(const std::string& catalog) const {
  const auto found = config_.catalogs.find(catalog);
  return found == config_.catalogs.end() ? Placement() : found->second.placement;
}

void StoreLocation::make_store() {
  const std::filesystem::path& store = config_.tablespaces.at(default_tablespace);
  std::error_code error;
  made_store_ = config_.file.empty() ? std::filesystem::create_directories(store, error)
                                     : std::filesystem::create_directory(store, error);
  if (error) fail(ErrorCode::system, "cannot make {}: {}", store.string(), error.message());
}

StoreLocation::~StoreLocation() {
  if (made_store_) ::rmdir(config_.tablespaces.at(default_tablespace).c_str());
}

void StoreLocation::announce_change() const {
  stop_deferring_interruption();
  for (const Endpoint& endpoint : config_.listen) {
    if (!endpoint.is_ipc() || !may_be_listening(endpoint.path)) continue;
    try {
      reload_daemon({.endpoints = {endpoint.address()}});
      tell(fmt::format("the daemon at {} has reloaded", endpoint.address()));
    } catch (const Error& error) {
      tell(fmt::format("the daemon will not see this until 'starcat reload' succeeds: {}",
                       error.what()));
    }
    return;
  }
}

}  // namespace starcat::cli
