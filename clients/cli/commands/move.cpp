#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/store_location.hpp"
#include "clients/cli/output/messages.hpp"
#include "clients/cli/signals.hpp"
#include "store/catalog/verify_and_move.hpp"

namespace starcat::cli {
namespace {

Exit run_move(const Arguments& arguments) {
  const std::string& name = arguments.operands[0];
  const Part part = parse_part(arguments.operands[1]);
  const std::string& tablespace = arguments.operands[2];
  const StoreLocation location(arguments);
  defer_interruption();
  bool is_refused = false;
  ProgressBar bar;
  const auto confirm = [&] {
    bar.wipe();
    const auto served = location.announce_change(name);
    is_refused = served && !served->reload_problem.empty();
    if (is_refused) {
      fail(ErrorCode::damaged, "the move was undone, because the daemon cannot serve it: {}",
           served->reload_problem);
    }
  };
  try {
    const bool moved = move_part(location.tablespaces(), name, part, tablespace,
                                 bar.for_bytes("copying"), confirm);
    tell(fmt::format("the {} part of {} is {} in tablespace {}", part_name(part), name,
                     moved ? "now" : "already", tablespace));
  } catch (const Error&) {
    if (is_refused) location.announce_change(name);  // so that its status complains no more
    throw;
  }
  stop_deferring_interruption();
  return Exit::answered;
}

}  // namespace

Command move_command() {
  return {.name = "move",
          .operands = {"NAME", "PART", "TABLESPACE"},
          .summary = "Move a part of a catalogue to another tablespace",
          .details =
              "PART is index, core, columns or ids. It is copied and checked before the "
              "original goes, and a daemon serves throughout; if that cannot read the copy, the "
              "move is undone. The next import of that name "
              "follows the config's placement again.",
          .groups = {store_options()},
          .examples = {{"Put the index on the fast disk", "move twomass index ssd"}},
          .run = run_move};
}

}  // namespace starcat::cli
