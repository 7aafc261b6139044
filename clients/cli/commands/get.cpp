#include <iostream>

#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/query.hpp"
#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/search_output.hpp"
#include "clients/cli/shared/tables.hpp"
#include "protocol/paging.hpp"

namespace starcat::cli {
namespace {

void read_lines(std::istream& in, std::vector<std::string>& ids) {
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  for (std::string line; std::getline(in >> std::ws, line);) {
    if (line.starts_with(byte_order_mark)) line.erase(0, byte_order_mark.size());
    line.erase(line.find_last_not_of(" \t\r") + 1);
    if (!line.empty()) ids.push_back(line);
  }
}

Exit run_get(const Arguments& arguments) {
  protocol::Get request = {.view = read_view(arguments),
                           .filter = read_filter(arguments),
                           .columns = read_columns(arguments)};
  for (const std::string& id : std::span(arguments.operands).subspan(1)) {
    if (id == "-") {
      read_lines(std::cin, request.ids);
    } else {
      request.ids.push_back(id);
    }
  }
  SearchOutput output(arguments, request.view);
  if (read_order(arguments) == Order::magnitude) {
    protocol::Stars stars = ask_all(*open_responder(arguments), request);
    stars.table = brightest_first(stars.table, request.filter.band);
    output.write(stars);
  } else {
    for_each_page(*open_responder(arguments), request, [&](auto& page) { output.write(page); });
  }
  output.finish();
  return Exit::answered;
}

}  // namespace

Command get_command() {
  Option sort = sort_option();
  sort.help = "mag puts the brightest first; otherwise they come in the order asked";
  return {.name = "get",
          .operands = {"NAME", "ID..."},
          .summary = "Look up stars by id",
          .details =
              "- reads ids from standard input, one a line. An id that finds nothing is named "
              "on standard error.",
          .groups = query_groups({sort, limit_option()}),
          .examples = {{"Where Barnard's Star is tonight",
                        "get tycho2 425-2502-1 --epoch now --sexagesimal"},
                       {"All that is known of Sirius",
                        "get tycho2 5949-2777-1 --columns all --format json"}},
          .run = run_get};
}

}  // namespace starcat::cli
