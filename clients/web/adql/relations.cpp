// FROM: tables, subqueries and joins, and the names that they bring. Relation n is tn in SQL.
#include <fmt/args.h>
#include <fmt/format.h>

#include <algorithm>

#include "clients/sql/common/names.hpp"
#include "clients/web/adql/spelling.hpp"
#include "clients/web/adql/translator.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::adql {
namespace {

constexpr int most_relations = 60;  // SQLite joins 64

std::string dotted(std::span<const std::string> names) {
  return formats::excerpt(fmt::format("{}", fmt::join(names, ".")));
}

// Those of exactly that name, else those that have it in another letter case.
template <typename Named>
std::vector<const Named*> named(std::span<const Named> all, std::string_view name) {
  std::vector<const Named*> exact, alike;
  for (const Named& one : all) {
    if (equal_ignoring_case(one.name, name)) (one.name == name ? exact : alike).push_back(&one);
  }
  return exact.empty() ? alike : exact;
}

const ScopeColumn* only_column(std::span<const ScopeColumn> columns, const std::string& name) {
  const std::vector<const ScopeColumn*> found = named(columns, name);
  if (found.size() > 1) {
    fail(ErrorCode::bad_request, "the column {} is ambiguous; write its table before it",
         formats::excerpt(name));
  }
  return found.empty() ? nullptr : found.front();
}

const Relation* find_relation(const Scope& scope, std::span<const std::string> names) {
  std::vector<const Relation*> found = named<Relation>(scope.relations, names.back());
  std::erase_if(found, [&](const Relation* relation) {
    return names.size() > 2 ||
           (names.size() == 2 && !equal_ignoring_case(relation->schema, names[0]));
  });
  if (found.size() > 1) {
    fail(ErrorCode::bad_request, "two tables are called {}; give one an alias", dotted(names));
  }
  return found.empty() ? nullptr : found.front();
}

[[noreturn]] void refuse_column(std::span<const std::string> names,
                                std::span<const ScopeColumn> columns) {
  constexpr std::size_t most_shown = 80;
  std::vector<std::string> known;
  for (const ScopeColumn& column : columns.first(std::min(columns.size(), most_shown))) {
    known.push_back(spelled_name(formats::excerpt(column.name)));
  }
  fail(ErrorCode::bad_request, "there is no column {}; there are {}{}", dotted(names),
       fmt::join(known, ", "), columns.size() > most_shown ? " and more" : "");
}

Value column_value(const ColumnInfo& info, const std::string& xtype, std::string sql,
                   int relation) {
  return {.kind = info.type == ColumnType::text ? Value::Kind::text : Value::Kind::number,
          .sql = std::move(sql),
          .info = info,
          .reads = {relation},
          .ungrouped = info.name,
          .xtype = xtype};
}

Scope scope_of(Relation relation, std::string sql) {
  return {.sql = std::move(sql), .relations = {relation}, .columns = std::move(relation.columns)};
}

// SQLite does not show hidden columns outside the brackets of a join.
void put_in_brackets(Scope& scope) {
  scope.sql = '(' + scope.sql + ')';
  const auto hide = [](ScopeColumn& column) {
    column.read = [read = column.read] {
      Value value = read();
      value.source.clear();
      return value;
    };
  };
  std::ranges::for_each(scope.columns, hide);
  for (Relation& relation : scope.relations) std::ranges::for_each(relation.columns, hide);
}

// Whether its joins mean the same after another table, without brackets.
bool can_follow(const TableSource& source) {
  return std::ranges::all_of(source.joins, [](const Join& join) {
    return join.kind != "RIGHT" && join.kind != "FULL" && can_follow(join.source);
  });
}

ScopeColumn take_shared(std::vector<ScopeColumn>& columns, const std::string& name) {
  const ScopeColumn* found = only_column(columns, name);
  if (found == nullptr) refuse_column({&name, 1}, columns);
  ScopeColumn taken = *found;
  columns.erase(columns.begin() + (found - columns.data()));
  return taken;
}

ScopeColumn merged(const std::string& kind, const ScopeColumn& left, const ScopeColumn& right) {
  if (kind != "FULL") return kind == "RIGHT" ? right : left;
  const std::array sides = {left.read(), right.read()};
  const Value common = common_value(sides, "USING");
  Value either = made_from(sides, common.kind, "coalesce(" + joined_sql(sides) + ')');
  either.info = common.info;
  return {left.name, [either] { return either; }};
}

}  // namespace

const Relation& Scope::relation(std::span<const std::string> names) const {
  if (const Relation* found = find_relation(*this, names)) return *found;
  fail(ErrorCode::bad_request, "FROM has no table or alias {}", dotted(names));
}

Value Scope::column(std::span<const std::string> names) const {
  const std::span<const std::string> table = names.first(names.size() - 1);
  for (const Scope* scope = this; scope != nullptr; scope = scope->outer) {
    const Relation* owner = table.empty() ? nullptr : find_relation(*scope, table);
    if (!table.empty() && owner == nullptr) continue;
    if (const auto* found =
            only_column(owner != nullptr ? owner->columns : scope->columns, names.back())) {
      Value value = found->read();
      if (scope != this) value.ungrouped.clear();
      return value;
    }
  }
  refuse_column(names, table.empty() ? columns : relation(table).columns);
}

Scope Translator::from(const TableSource& source, const Scope* outer) {
  const int first = relations_ + 1;
  Scope scope = source.query           ? of_subquery(source)
                : source.joins.empty() ? of_table(source)
                                       : from(source.joins.front().source, outer);
  scope.outer = outer;
  scope.first_relation = first;
  for (std::size_t i = 1; i < source.joins.size(); ++i) join(scope, source.joins[i]);
  return scope;
}

void Translator::join(Scope& left, const Join& join) {
  Scope right = from(join.source, left.outer);
  if (right.relations.size() > 1 && !(join.kind == "CROSS" && can_follow(join.source))) {
    put_in_brackets(right);
  }
  std::vector<std::string> shared = join.shared;
  for (const ScopeColumn& column : left.columns) {
    if (join.is_natural && only_column(right.columns, column.name) != nullptr) {
      shared.push_back(column.name);
    }
  }
  std::vector<ScopeColumn> columns;
  std::vector<Value> tests;
  for (const std::string& name : shared) {
    const ScopeColumn ours = take_shared(left.columns, name);
    const ScopeColumn theirs = take_shared(right.columns, name);
    tests.push_back(compare("=", ours.read(), theirs.read()));
    columns.push_back(merged(join.kind, ours, theirs));
  }
  std::ranges::move(left.columns, std::back_inserter(columns));
  std::ranges::move(right.columns, std::back_inserter(columns));
  std::ranges::move(right.relations, std::back_inserter(left.relations));
  left.columns = std::move(columns);
  left.rows.reset();
  if (join.on) tests.push_back(condition(*join.on, left, "ON"));
  // To SQLite, CROSS would fix the order of the loops.
  left.sql += fmt::format(" {} JOIN {}{}{}", join.kind == "CROSS" ? "INNER" : join.kind, right.sql,
                          tests.empty() ? "" : " ON ", joined_sql(tests, " AND "));
}

Scope Translator::of_subquery(const TableSource& source) {
  const Selection selection = query(*source.query, nullptr);
  const int number = ++relations_;
  Relation relation = {.name = source.alias};
  for (const Value& column : selection.columns) {
    const std::string sql = fmt::format("t{}.c{}", number, relation.columns.size() + 1);
    relation.columns.push_back(
        {column.info.name,
         [value = column_value(column.info, column.xtype, sql, number)] { return value; }});
  }
  walkable_[number] = fmt::format("({}) AS t{}", selection.sql, number);
  return scope_of(std::move(relation), walkable_[number]);
}

Scope Translator::of_table(const TableSource& source) {
  const web::PublishedTable& table = find_table(source.names);
  const int number = ++relations_;
  if (number > most_relations) {
    fail(ErrorCode::too_large, "the query reads more than the limit of {} tables", most_relations);
  }
  note(table.note);
  if (table.catalog && !table.catalog->limits.empty()) {
    note(fmt::format("catalogue {} leaves out some of its survey: {}", table.catalog->name,
                     table.catalog->limits));
  }
  Relation relation =
      source.alias.empty() ? Relation{table.schema, table.name} : Relation{"", source.alias};
  for (const web::PublishedColumn& column : table.columns) {
    relation.columns.push_back({column.info.name, [this, &table, &column, number] {
                                  return read_column(table, column, number);
                                }});
  }
  if (table.catalog) {
    use(*table.catalog);
    Scope scope = scope_of(std::move(relation),
                           fmt::format("{} AS t{}", sql::quoted_name(table.catalog->name), number));
    scope.rows = table.catalog->rows;
    return scope;
  }
  const std::string name =
      fmt::format("table {}", std::ranges::find(tables_, &table) - tables_.begin());
  if (std::ranges::count(made_.tables, std::pair(name, table.rows)) == 0) {
    made_.tables.emplace_back(name, table.rows);
  }
  walkable_[number] = fmt::format("{} AS t{}", sql::quoted_name(name), number);
  return scope_of(std::move(relation), walkable_[number]);
}

// Without its schema, a name means the first table that has it: a catalogue, before any alias.
const web::PublishedTable& Translator::find_table(std::span<const std::string> names) const {
  const web::PublishedTable* alike = nullptr;
  for (const web::PublishedTable* table : tables_) {
    if (names.size() > 2 || (names.size() == 2 && !equal_ignoring_case(table->schema, names[0])))
      continue;
    if (table->name == names.back()) return *table;
    if (alike == nullptr && equal_ignoring_case(table->name, names.back())) alike = table;
  }
  if (alike != nullptr) return *alike;
  std::vector<std::string> known;
  for (const web::PublishedTable* table : tables_) {
    if (table->is_listed) known.push_back(spelled_table(*table));
  }
  fail(ErrorCode::bad_request, "there is no table {}; there are {}", dotted(names),
       fmt::join(known, ", "));
}

Value Translator::read_column(const web::PublishedTable& table, const web::PublishedColumn& column,
                              int number) {
  note(column.stand_in);
  if (!table.catalog) {
    return column_value(column.info, column.xtype,
                        fmt::format("t{}.c{}", number, &column - table.columns.data() + 1), number);
  }
  fmt::dynamic_format_arg_store<fmt::format_context> sources;
  for (const std::string& source : column.sources) {
    sources.push_back(fmt::format("t{}.{}", number, sql::quoted_name(sql_name_of(table, source))));
  }
  const std::string sql = fmt::vformat(column.formula, sources);
  Value value = column_value(column.info, column.xtype,
                             column.source().empty() ? '(' + sql + ')' : sql, number);
  value.relation = fmt::format("t{}", number);
  value.source = column.source();
  return value;
}

std::string Translator::sql_name_of(const web::PublishedTable& table, const std::string& source) {
  auto& [whole, columns, sql_names] = use(*table.catalog);
  const auto used = std::ranges::find(columns, source, &ColumnInfo::name);
  if (used != columns.end()) return sql_names.end()[used - columns.end()];
  const auto column = std::ranges::find(whole.columns, source, &ColumnInfo::name);
  if (column == whole.columns.end()) {
    fail(ErrorCode::internal, "catalogue {} does not show its column {}", whole.name, source);
  }
  columns.push_back(*column);
  return sql::claim_name(sql_names, source);
}

Translator::UsedCatalog& Translator::use(const protocol::CatalogStatus& catalog) {
  web::require_served(catalog);
  for (UsedCatalog& used : catalogs_) {
    if (used.whole.name == catalog.name) return used;
    if (equal_ignoring_case(used.whole.name, catalog.name)) {
      fail(ErrorCode::bad_request,
           "one query cannot read both {} and {}, which differ only in case", used.whole.name,
           catalog.name);
    }
  }
  catalogs_.push_back({catalog, {}, sql::reserved_column_names()});
  // A table needs a column, even to be counted.
  catalogs_.back().columns.push_back(catalog.columns.at(0));
  sql::claim_name(catalogs_.back().sql_names, catalog.columns[0].name);
  return catalogs_.back();
}

}  // namespace starcat::adql
