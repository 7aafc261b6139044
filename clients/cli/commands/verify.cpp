#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/store_location.hpp"
#include "clients/cli/output/messages.hpp"
#include "clients/cli/output/output_file.hpp"
#include "store/catalog/verify_and_move.hpp"

namespace starcat::cli {
namespace {

Exit run_verify(const Arguments& arguments) {
  const std::string& name = arguments.operands.front();
  const std::uint64_t bytes = verify_catalog(StoreLocation(arguments).tablespaces(), name,
                                             ProgressBar().for_bytes("checking"));
  print(fmt::format("{} is intact: {} checked\n", name, format_bytes(bytes)));
  return Exit::answered;
}

}  // namespace

Command verify_command() {
  return {.name = "verify",
          .operands = {"NAME"},
          .summary = "Check every checksum of a catalogue",
          .details = "Damage is reported with its file, and the exit status is 1.",
          .groups = {store_options()},
          .examples = {{"After copying a store to another host", "verify tycho2 --store sky"}},
          .run = run_verify};
}

}  // namespace starcat::cli
