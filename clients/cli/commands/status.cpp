#include <fmt/format.h>

#include <ostream>

#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/messages.hpp"
#include "clients/cli/output/output.hpp"
#include "clients/cli/shared/json.hpp"

namespace starcat::cli {
namespace {

using protocol::Status;

// A table that is filled a row at a time.
class Listing {
 public:
  explicit Listing(std::initializer_list<ColumnInfo> columns) {
    for (const ColumnInfo& column : columns) table_.columns.emplace_back(column);
  }

  template <typename... Cells>
  void add_row(const Cells&... cells) {
    auto column = table_.columns.begin();
    (add(*column++, cells), ...);
  }
  const Table& table() const { return table_; }

 private:
  static void add(Column& column, std::string_view text) { column.add_text(text); }
  static void add(Column& column, double real) { column.add_real(real); }
  static void add(Column& column, std::uint64_t count) {
    column.add_integer(static_cast<std::int64_t>(count));
  }
  Table table_;
};

ColumnInfo text(const char* name) { return {name, ColumnType::text}; }
ColumnInfo count(const char* name) { return {name, ColumnType::int64}; }
ColumnInfo real(const char* name) { return {name, ColumnType::float64}; }

Table catalog_table(const Status& status) {
  Listing listing{text("catalog"), count("rows"), real("epoch"), text("preset"), text("state")};
  for (const auto& catalog : status.catalogs) {
    listing.add_row(catalog.name, catalog.rows, catalog.epoch ? catalog.epoch->value : std::nan(""),
                    catalog.preset,
                    catalog.problem.empty() ? "ok" : "disabled: " + catalog.problem);
  }
  return listing.table();
}

Table part_table(const Status& status) {
  Listing listing{text("catalog"), text("part"),      text("tablespace"),
                  text("size"),    text("residency"), text("path")};
  for (const auto& catalog : status.catalogs) {
    for (const auto& part : catalog.parts) {
      listing.add_row(catalog.name, part.part, part.tablespace,
                      fmt::format("{:>8}", format_bytes(part.bytes)), part.residency, part.path);
    }
  }
  return listing.table();
}

Table check_table(const Status& status) {
  Listing listing{text("checked"), text("ago"), text("finding")};
  for (const auto& catalog : status.catalogs) {
    if (catalog.check_age_s) {
      listing.add_row(catalog.name, format_duration(*catalog.check_age_s),
                      catalog.check_problem.empty() ? "intact" : catalog.check_problem);
    } else if (status.resident_bytes > 0 && catalog.problem.empty()) {
      listing.add_row(catalog.name, "-", "no pass yet");
    }
  }
  return listing.table();
}

Table about_table(const protocol::CatalogStatus& catalog) {
  Listing listing{text("about"), text(catalog.name.c_str())};
  const auto add = [&listing](std::string_view label, const std::string& fact) {
    if (!fact.empty()) listing.add_row(label, fact);
  };
  add("source", catalog.source.empty() ? "" : catalog.source + ", from " + catalog.url);
  add("limits", catalog.limits);
  add("names", fmt::format("{}", fmt::join(catalog.name_columns, ", ")));
  add("credit", catalog.credit);
  add("terms", catalog.terms);
  return listing.table();
}

Table column_table(const protocol::CatalogStatus& catalog) {
  Listing listing{text("column"), text("type"), text("unit"), text("description")};
  for (const auto* columns : {&catalog.columns, &catalog.estimates}) {
    for (const ColumnInfo& column : *columns) {
      listing.add_row(column.name, type_name(column.type), column.unit, column.description);
    }
  }
  return listing.table();
}

Table plugin_table(const Status& status) {
  Listing listing{text("plugin"), text("state"), text("detail")};
  for (const auto& plugin : status.plugins)
    listing.add_row(plugin.name, plugin.state, plugin.detail);
  return listing.table();
}

Table request_table(const Status& status) {
  const auto whole = [](double microseconds) { return std::uint64_t(std::llround(microseconds)); };
  Listing listing{text("request"), count("count"),  count("errors"), count("median_us"),
                  count("p90_us"), count("p99_us"), count("max_us")};
  for (const auto& kind : status.requests) {
    if (kind.count == 0) continue;
    listing.add_row(kind.kind, kind.count, kind.errors, whole(kind.median_us), whole(kind.p90_us),
                    whole(kind.p99_us), whole(kind.max_us));
  }
  return listing.table();
}

std::string heading(const Status& status) {
  std::string lines =
      fmt::format("starcat {}, reading the files; no daemon was asked\n", status.version);
  if (status.resident_bytes > 0) {
    lines = fmt::format("starcatd {}, up {}, memory {} (heap {})\n", status.version,
                        format_duration(status.uptime_s), format_bytes(status.resident_bytes),
                        format_bytes(status.heap_bytes));
  }
  if (!status.publish_endpoint.empty()) lines += "events: " + status.publish_endpoint + '\n';
  if (!status.instruments.empty()) {
    lines += fmt::format("instruments: {}\n", fmt::join(status.instruments, ", "));
  }
  if (!status.reload_problem.empty()) {
    lines += "the last reload was refused: " + status.reload_problem + '\n';
  }
  for (const std::string& problem : status.endpoint_problems) lines += problem + '\n';
  if (status.catalogs.empty()) lines += "no catalogues; 'starcat import' makes one\n";
  return lines;
}

void keep_one_catalog(Status& status, const std::string& name) {
  std::erase_if(status.catalogs, [&name](const auto& catalog) { return catalog.name != name; });
  if (status.catalogs.empty()) {
    fail(ErrorCode::not_found, "there is no catalogue '{}'; 'starcat status' lists them", name);
  }
}

void write_tables(Output& output, const std::vector<Table>& tables) {
  for (const Table& table : tables) {
    if (table.rows() == 0) continue;
    output.stream() << '\n';
    output.write(table);
    output.end_table();
  }
}

Exit run_status(const Arguments& arguments) {
  Output output(arguments, "status");
  auto status = open_responder(arguments)->ask<Status>(protocol::AskStatus{});
  const bool of_one = !arguments.operands.empty();
  if (of_one) keep_one_catalog(status, arguments.operands.front());

  if (output.options().format == "json") {
    output.stream() << to_json(status);
  } else if (output.options().format != "table") {
    output.write(of_one ? column_table(status.catalogs.front()) : catalog_table(status));
  } else {
    output.stream() << heading(status);
    write_tables(output, {catalog_table(status), part_table(status), check_table(status)});
    write_tables(output, of_one ? std::vector{about_table(status.catalogs.front()),
                                              column_table(status.catalogs.front())}
                                : std::vector{plugin_table(status), request_table(status)});
  }
  output.finish();
  return Exit::answered;
}

}  // namespace

Command status_command() {
  OptionGroup output = output_options();
  std::erase_if(output.options,
                [](const Option& option) { return option.name == "--sexagesimal"; });
  return {.name = "status",
          .operands = {"[NAME]"},
          .summary = "Show the catalogues, the plugins and the daemon's health",
          .details =
              "With NAME it shows that catalogue and its columns. JSON holds everything; the "
              "other formats but table hold the list of catalogues, or of columns.",
          .groups = {output, responder_options()},
          .examples = {{"Is all well", "status"},
                       {"The columns that --where and --columns can name", "status tycho2"},
                       {"For monitoring", "status --format json"}},
          .run = run_status};
}

}  // namespace starcat::cli
