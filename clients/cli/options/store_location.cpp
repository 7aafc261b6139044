#include "clients/cli/options/store_location.hpp"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/messages.hpp"
#include "store/catalog/change.hpp"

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

// A reload that fails as `damaged` has taken up all but the catalogues that it names.
protocol::Status reload_what_can_be(const std::string& endpoint) {
  try {
    return reload_daemon({.endpoints = {endpoint}});
  } catch (const Error& error) {
    if (error.code() != ErrorCode::damaged) throw;
    return protocol::Client(endpoint).ask<protocol::Status>(protocol::AskStatus{});
  }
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
  made_store_ = config_.file.empty() ? starcat::make_store(tablespaces().at(default_tablespace))
                                     : make_tablespace(tablespaces(), default_tablespace);
}

StoreLocation::~StoreLocation() {
  if (made_store_) ::rmdir(config_.tablespaces.at(default_tablespace).c_str());
}

std::optional<protocol::CatalogStatus> StoreLocation::announce_change(
    const std::string& catalog) const {
  const auto endpoint = std::ranges::find_if(config_.listen, [](const Endpoint& one) {
    return one.is_ipc() && may_be_listening(one.path);
  });
  if (endpoint == config_.listen.end()) return {};
  try {
    std::optional<protocol::CatalogStatus> outcome;
    for (const protocol::CatalogStatus& one : reload_what_can_be(endpoint->address()).catalogs) {
      if (one.name == catalog) {
        outcome = one;
      } else if (!one.reload_problem.empty()) {
        tell(fmt::format("{} stays as it was: {}", one.name, one.reload_problem));
      }
    }
    tell(fmt::format("the daemon at {} has reloaded", endpoint->address()));
    return outcome;
  } catch (const Error& error) {
    tell(fmt::format("the daemon will not see this until 'starcat reload' succeeds: {}",
                     error.what()));
    return {};
  }
}

}  // namespace starcat::cli
