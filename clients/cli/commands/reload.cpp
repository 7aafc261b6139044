#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/messages.hpp"

namespace starcat::cli {
namespace {

Exit run_reload(const Arguments& arguments) {
  const protocol::ClientOptions options = client_options(arguments);
  if (options.endpoints.size() > 1) {
    fail(ErrorCode::bad_request, "reload asks one daemon; name its ipc socket with --connect");
  }
  const protocol::Status status = reload_daemon(options);
  std::uint64_t serving = 0;
  for (const protocol::CatalogStatus& catalog : status.catalogs) {
    if (catalog.problem.empty()) {
      ++serving;
    } else {
      tell(fmt::format("{} is disabled: {}", catalog.name, catalog.problem));
    }
  }
  for (const protocol::PluginStatus& plugin : status.plugins) {
    if (plugin.state == "failed") tell(fmt::format("{} failed: {}", plugin.name, plugin.detail));
  }
  tell(fmt::format("reloaded: serving {} and {}", counted(serving, "catalogue"),
                   counted(status.instruments.size(), "instrument")));
  return Exit::answered;
}

}  // namespace

Command reload_command() {
  return {.name = "reload",
          .summary = "Have the daemon take up a new config and new catalogues",
          .details =
              "Returns when the new state is serving. A bad config leaves the old one "
              "serving, and so do a catalogue's new files if they are damaged; the exit status is "
              "then 1. It works over ipc only.",
          .groups = {daemon_options()},
          .examples = {{"After editing the config", "reload"}},
          .run = run_reload};
}

}  // namespace starcat::cli
