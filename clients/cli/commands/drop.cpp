#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/store_location.hpp"
#include "clients/cli/output/messages.hpp"
#include "clients/cli/signals.hpp"
#include "store/catalog/change.hpp"

namespace starcat::cli {
namespace {

Exit run_drop(const Arguments& arguments) {
  const std::string& name = arguments.operands.front();
  const StoreLocation location(arguments);
  defer_interruption();
  drop_catalog(location.tablespaces(), name);
  tell(fmt::format("dropped {}", name));
  stop_deferring_interruption();
  location.announce_change(name);
  return Exit::answered;
}

}  // namespace

Command drop_command() {
  return {.name = "drop",
          .operands = {"NAME"},
          .summary = "Delete a catalogue from every tablespace",
          .groups = {store_options()},
          .examples = {{"Free its disk space", "drop mine --store sky"}},
          .run = run_drop};
}

}  // namespace starcat::cli
