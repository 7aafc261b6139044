#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/position.hpp"
#include "clients/cli/options/query.hpp"
#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/search_output.hpp"

namespace starcat::cli {
namespace {

Exit run_nearest(const Arguments& arguments) {
  protocol::Nearest request = {.view = read_view(arguments),
                               .count = arguments.count<std::uint32_t>("--neighbors").value_or(1),
                               .radius = arguments.angle("--radius").value_or(half_turn),
                               .filter = read_filter(arguments),
                               .columns = read_columns(arguments),
                               .order = read_order(arguments).value_or(Order::separation)};
  SearchOutput output(arguments, request.view);
  const auto responder = open_responder(arguments);
  request.center = read_position(arguments.position, request.view, *responder);
  auto stars = responder->ask<protocol::Stars>(request);
  output.write(stars);
  output.finish();
  return Exit::answered;
}

}  // namespace

Command nearest_command() {
  return {.name = "nearest",
          .operands = {"NAME", "POSITION"},
          .summary = "List the stars nearest to a position",
          .details = position_help,
          .groups = query_groups({{"--neighbors", "N", "how many to find (1)", {}, "-k"},
                                  {"--radius", "R", "look no further than this"},
                                  sort_option(),
                                  limit_option(),
                                  chart_option()}),
          .examples = {{"Sirius", "nearest tycho2 06:45:09 -16:42:58"},
                       {"Three bright stars to focus on", "nearest tycho2 150 60 -k 3 --mag 4:6"}},
          .run = run_nearest};
}

}  // namespace starcat::cli
