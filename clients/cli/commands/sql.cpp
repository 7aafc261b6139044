#include <iostream>
#include <iterator>

#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/messages.hpp"
#include "clients/cli/output/output.hpp"
#include "clients/sql/database/database.hpp"
#include "store/ingest/located_table.hpp"

namespace starcat::cli {
namespace {

#ifdef STARCAT_HAS_SQL

bool holds_several_tables(const std::string& format) {
  return format == "table" || format == "csv" || format == "tsv" || format == "json";
}

Exit run_sql(const Arguments& arguments) {
  const bool on_input = arguments.operands.empty() || arguments.operands.front() == "-";
  Output output(arguments, "result");
  const auto responder = open_responder(arguments);
  sql::Database database(*responder);
  for (const std::string& text : arguments.values("--table")) {
    const auto [name, file] = split_pair(text, '=', "NAME=FILE");
    if (on_input && file == "-") {
      fail(ErrorCode::bad_request, "standard input cannot hold both a table and the statements");
    }
    LocatedTable located = read_located_table(file);
    database.add_table(name, std::move(located.table));
    tell_each(located.notes);
  }

  const std::string statements =
      on_input ? std::string(std::istreambuf_iterator<char>(std::cin), {}) : arguments.operands[0];
  const std::string& format = output.options().format;
  int results = 0;
  database.run(statements, [&](const sql::Page& page) {
    if (page.first && ++results > 1) {
      if (!holds_several_tables(format)) {
        fail(ErrorCode::bad_request, "the {} format holds one result; run one query at a time",
             format);
      }
      output.stream() << '\n';
    }
    output.write(page.table);
    if (page.last) output.end_table();
  });
  output.finish();
  return Exit::answered;
}

#else

Exit run_sql(const Arguments&) {
  fail(ErrorCode::not_found, "this starcat was built without SQLite");
}

#endif

}  // namespace

Command sql_command() {
  return {.name = "sql",
          .operands = {"[STATEMENTS]"},
          .summary = "Run SQL, with the 2MASS Kit's functions",
          .details =
              "Each catalogue is a read-only table, and the dialect is SQLite's. Statements "
              "that are not given are read from standard input.",
          .groups = {{"Options", {{"--table", "NAME=FILE", "make a table of a file; repeatable"}}},
                     output_options(),
                     responder_options()},
          .examples = {{"Count the stars within 30 arcminutes",
                        "sql 'SELECT count(*) FROM fTycho2GetNearbyObjEq(83.82, -5.39, 30)'"},
                       {"Match a list of your own",
                        "sql --table t=targets.csv "
                        "'SELECT *, fTycho2GetNearestObjIDEq(ra, dec, 0.25) FROM t'"}},
          .run = run_sql};
}

}  // namespace starcat::cli
