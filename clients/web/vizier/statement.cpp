#include "clients/web/vizier/statement.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "clients/web/adql/spelling.hpp"
#include "clients/web/vizier/constraint.hpp"
#include "store/error.hpp"
#include "store/formats/decoding/strings.hpp"
#include "store/sky/notation.hpp"

namespace starcat::vizier {
namespace {

constexpr web::Format position_format = {14, 10};

// A value that can be shown, constrained or sorted by.
struct Output {
  std::string adql;
  web::PublishedColumn column;
};

web::PublishedTable list_of_targets(const std::vector<Position>& targets) {
  Table rows = {{Column({"q", ColumnType::int32, "", "meta.id", "The target's number, from 1"}),
                 Column({"ra"}), Column({"dec"})}};
  for (const Position target : targets) {
    rows.columns[0].add_integer(static_cast<std::int64_t>(rows.rows() + 1));
    rows.columns[1].add_real(target.lon_deg);
    rows.columns[2].add_real(target.lat_deg);
  }
  return web::publish_rows("asu", "targets", std::move(rows));
}

// With the columns that VizieR computes for any table. The last two are its position.
web::PublishedTable with_computed_columns(web::PublishedTable table) {
  const protocol::CatalogStatus& catalog = *table.catalog;
  for (web::PublishedColumn column : std::initializer_list<web::PublishedColumn>{
           web::at_epoch_2000(catalog, "_RAJ2000", true),
           web::at_epoch_2000(catalog, "_DEJ2000", false),
           {{"_Glon", ColumnType::float64, "deg", "pos.galactic.lon"},
            {"ra", "dec"},
            "fJ2L({0}, {1})"},
           {{"_Glat", ColumnType::float64, "deg", "pos.galactic.lat"},
            {"ra", "dec"},
            "fJ2B({0}, {1})"},
           {{"_own_ra"}, {"ra"}},
           {{"_own_dec"}, {"dec"}}}) {
    column.format = position_format;
    table.columns.push_back(std::move(column));
  }
  return table;
}

class StatementWriter {
 public:
  StatementWriter(const Request& request, const web::PublishedTable& source)
      : request_(request), source_(source), table_(with_computed_columns(source)) {}

  std::optional<Output> find(std::string_view name) const {
    const std::optional<Surroundings>& around = request_.surroundings;
    if (name == "_r" && around) {
      const double scale = 1 / parse_angle("1" + around->unit).degrees();
      return Output{fmt::format("{} * {:#}", distance(), std::round(scale)),
                    {.info = {"_r"}, .format = {12, 7}}};
    }
    if (name == "_q" && around)
      return Output{has_list() ? "t.q" : "1", {{"_q", ColumnType::int32}}};
    const bool is_short = name == "_RAJ" || name == "_DEJ";
    const web::PublishedColumn* column = table_.find(is_short ? fmt::format("{}2000", name) : name);
    if (column == nullptr) return std::nullopt;
    return Output{"s." + adql::spelled_name(column->info.name), *column};
  }

  Output at(std::string_view name) const {
    if (std::optional<Output> output = find(name)) return std::move(*output);
    std::vector<std::string_view> known;
    for (const web::PublishedColumn& column : source_.columns) known.push_back(column.info.name);
    fail(ErrorCode::bad_request, "{} has no column {}; it has {}", source_.name,
         formats::excerpt(name), fmt::join(known, ", "));
  }

  Statement write() const {
    Statement made = {.tables = {table_}};
    std::vector<std::string> items;
    for (const Output& output : shown()) {
      items.push_back(output.adql + " AS " + adql::spelled_name(output.column.info.name));
      made.formats.push_back(output.column.format);
    }
    if (items.empty()) at(request_.columns.front());
    made.adql =
        fmt::format("SELECT {} FROM {}.{} AS s{}", fmt::join(items, ", "), table_.schema,
                    adql::spelled_name(table_.name), has_list() ? ", asu.targets AS t" : "");
    if (has_list()) made.tables.push_back(list_of_targets(request_.surroundings->targets));
    add_clause(made.adql, " WHERE ", conditions(), " AND ");
    add_clause(made.adql, " ORDER BY ", sort_keys(), ", ");
    return made;
  }

 private:
  static void add_clause(std::string& adql, std::string_view keyword,
                         const std::vector<std::string>& parts, std::string_view between) {
    if (!parts.empty()) adql += fmt::format("{}{}", keyword, fmt::join(parts, between));
  }

  bool has_list() const {
    return request_.surroundings && request_.surroundings->targets.size() > 1;
  }

  std::string center() const {
    const Position first = request_.surroundings->targets.front();
    return has_list() ? "t.ra, t.dec" : fmt::format("{:#}, {:#}", first.lon_deg, first.lat_deg);
  }

  std::string distance() const { return fmt::format("DISTANCE({}, {})", position, center()); }

  std::vector<Output> shown() const {
    std::vector<Output> outputs;
    const auto add = [&](std::optional<Output> output) {
      const auto is_same = [&](const Output& other) { return other.adql == output->adql; };
      if (output && std::ranges::none_of(outputs, is_same)) outputs.push_back(std::move(*output));
    };
    for (const std::string& name : request_.columns) {
      add(find(name));
      for (const web::PublishedColumn& column : source_.columns) {
        const bool is_meant = name == "**" || (name == "*" && column.is_principal);
        if (is_meant && column.stand_in.empty()) add(find(column.info.name));
      }
    }
    return outputs;
  }

  std::vector<std::string> conditions() const {
    std::vector<std::string> all;
    if (const std::optional<Surroundings>& around = request_.surroundings) {
      const double first = around->first.degrees(), second = around->second.degrees();
      const std::string shape = around->is_box
                                    ? fmt::format("BOX({}, {:#}, {:#})", center(), first, second)
                                    : fmt::format("CIRCLE({}, {:#})", center(), second);
      all.push_back(fmt::format("1 = CONTAINS(POINT({}), {})", position, shape));
      if (!around->is_box && first > 0) all.push_back(fmt::format("{} >= {:#}", distance(), first));
    }
    for (const auto& [name, text] : request_.constraints) {
      const Output output = at(name);
      all.push_back(condition_for(output.adql, output.column.info, text));
    }
    return all;
  }

  std::vector<std::string> sort_keys() const {
    std::vector<std::string> keys;
    for (std::string_view name : request_.sort) {
      const bool descends = name.starts_with('-');
      name.remove_prefix(descends || name.starts_with('+') ? 1 : 0);
      const std::string value = at(name).adql;
      if (value != "1") keys.push_back(value + (descends ? " DESC" : ""));
    }
    if (request_.sort.empty() && request_.surroundings && !has_list()) keys.push_back(distance());
    return keys;
  }

  static constexpr std::string_view position = R"(s."_own_ra", s."_own_dec")";
  const Request& request_;
  const web::PublishedTable& source_;
  const web::PublishedTable table_;
};

}  // namespace

std::vector<Statement> statements_for(const Request& request, const web::TableList& sources) {
  std::vector<StatementWriter> writers;
  for (const web::PublishedTable* source : sources) {
    web::require_served(*source->catalog);
    writers.emplace_back(request, *source);
  }
  for (const std::string& name : request.columns) {
    const auto has_it = [&name](const StatementWriter& writer) {
      return writer.find(name).has_value();
    };
    if (name != "*" && name != "**" && std::ranges::none_of(writers, has_it)) writers[0].at(name);
  }
  std::vector<Statement> statements;
  for (const StatementWriter& writer : writers) statements.push_back(writer.write());
  return statements;
}

}  // namespace starcat::vizier
