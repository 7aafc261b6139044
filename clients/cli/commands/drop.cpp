#include "clients/cli/commands/commands.hpp"
#include "clients/cli/messages.hpp"
#include "clients/cli/signals.hpp"
#include "clients/cli/site.hpp"
#include "store/catalog/upkeep.hpp"

namespace starcat::cli {
namespace {

Exit run(const Arguments& arguments) {
  const std::string& name = arguments.operands.front();
  const Site site(arguments);
  defer_interruption();
  drop_catalog(site.tablespaces(), name);
  tell(fmt::format("dropped {}", name));
  site.announce_change();
  return Exit::answered;
}

}  // namespace

Command drop_command() {
  return {.name = "drop",
          .operands = {"NAME"},
          .summary = "Delete a catalogue from every tablespace",
          .groups = {site_options()},
          .examples = {{"Free its disk space", "drop mine --store sky"}},
          .run = run};
}

}  // namespace starcat::cli
