// SELECT, with its groups and order, and the operators between queries. Nulls count as the greatest
// values, as at the archives, so that the brightest stars are not those without a magnitude.
#include <algorithm>
#include <charconv>

#include "clients/sql/common/names.hpp"
#include "clients/web/adql/translator.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::adql {
namespace {

constexpr std::size_t most_columns = 1000;
// Under a LIMIT, SQLite sorts in a tree, which is slower unless it can drop most rows.
constexpr std::uint64_t longest_useful_limit = 100'000;

std::string column_list(std::span<const Value> columns) {
  std::string sql;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    sql += fmt::format("{}{} AS c{}", i == 0 ? "" : ", ", columns[i].sql, i + 1);
  }
  return sql;
}

bool is_bare_name(const Expression& key) {
  return key.kind == Expression::Kind::column && key.names.size() == 1;
}

// For a key that is a whole number: the place, from 0, that it gives among `count`.
std::optional<std::size_t> place_given(const Expression& key, std::size_t count) {
  if (key.kind != Expression::Kind::number) return std::nullopt;
  std::size_t place = 0;
  const char* const end = key.word.data() + key.word.size();
  if (std::from_chars(key.word.data(), end, place).ptr == end && place >= 1 && place <= count) {
    return place - 1;
  }
  fail(ErrorCode::bad_request, "there is no column number {}", formats::excerpt(key.word));
}

std::optional<std::size_t> place_among(const Expression& key, std::span<const Value> columns) {
  std::optional<std::size_t> place = place_given(key, columns.size());
  for (std::size_t i = 0; is_bare_name(key) && i < columns.size(); ++i) {
    if (!equal_ignoring_case(columns[i].info.name, key.names[0])) continue;
    if (place && columns[*place].sql != columns[i].sql) {
      fail(ErrorCode::bad_request, "ORDER BY {} is ambiguous", formats::excerpt(key.names[0]));
    }
    place = i;
  }
  return place;
}

std::size_t place_of_selected(const Value& key, std::span<const Value> columns) {
  const auto found = std::ranges::find(columns, key.sql, &Value::sql);
  if (found != columns.end()) return found - columns.begin();
  fail(ErrorCode::bad_request,
       "after DISTINCT, UNION, EXCEPT or INTERSECT, ORDER BY takes a column that is selected");
}

// GROUP BY may name a selected value by its place, or by its alias if no column has that name.
const Expression& grouped_value(const Expression& key, const Select& select, const Scope& scope) {
  if (const auto place = place_given(key, select.items.size())) {
    const auto before = std::span(select.items).first(*place + 1);
    if (std::ranges::all_of(before, [](const SelectItem& item) { return item.value.has_value(); }))
      return *before.back().value;
    fail(ErrorCode::bad_request, "GROUP BY cannot count its way past *; name the column");
  }
  const auto is_key = [&](const std::string& name) {
    return equal_ignoring_case(name, key.names[0]);
  };
  if (!is_bare_name(key) || std::ranges::any_of(scope.columns, is_key, &ScopeColumn::name))
    return key;
  const auto item = std::ranges::find_if(select.items, is_key, &SelectItem::alias);
  return item == select.items.end() ? key : *item->value;
}

// SQLite would take any row's value.
void require_grouped(const Value& value) {
  if (value.ungrouped.empty()) return;
  fail(ErrorCode::bad_request, "the column {} must be in GROUP BY, or in an aggregate such as MAX",
       formats::excerpt(value.ungrouped));
}

void require_own(const Value& key, const Scope& scope, std::string_view clause) {
  if (std::ranges::none_of(key.reads, [&](int relation) { return scope.is_outer(relation); }))
    return;
  fail(ErrorCode::bad_request, "{} an outer query's column is not supported", clause);
}

// SQLite would take a whole number for a column's place.
std::string as_key(const Value& value) {
  return value.reads.empty() && value.kind == Value::Kind::number ? value.sql + " + 0" : value.sql;
}

// With an OR, or a second shape, SQLite may come by the stars another way than through the first.
bool has_one_way_in(std::string_view condition) {
  constexpr std::string_view test = "starcat_inside(";
  return condition.find(test) == condition.rfind(test) && !formats::contains(condition, " OR ");
}

// The hidden column by which the index gives a lone catalogue's stars in this order, if any does.
std::string index_order(const Value& key, const Scope& scope) {
  if (!scope.rows) return "";
  if (key.source == "mag") return fmt::format("{}.{}", key.relation, sql::rank_column);
  return !scope.center.empty() && center_of(key) == scope.center ? sql::nearness_column : "";
}

bool is_computed(const SelectItem& item) {
  return item.value && item.value->kind != Expression::Kind::column;
}

bool only_counts(const Query& query) {
  const Select& select = *query.select;
  const auto is_count = [](const SelectItem& item) {
    return item.value && item.value->kind == Expression::Kind::call &&
           item.value->word == "COUNT" && item.value->operands.empty();
  };
  return !select.where && !select.having && select.group_by.empty() && query.order_by.empty() &&
         std::ranges::all_of(select.items, is_count);
}

}  // namespace

Selection Translator::query(const Query& query, const Scope* outer,
                            std::optional<std::uint64_t> enough) {
  Selection selection = query.select ? select(query, outer) : combine(query, outer);
  constexpr std::uint64_t all = INT64_MAX;
  std::uint64_t limit = query.select ? query.select->top.value_or(all) : all;
  if (enough && *enough <= longest_useful_limit) limit = std::min(limit, *enough);
  // An OFFSET also stops SQLite from writing a subquery's expressions out wherever they are used,
  // which in a nest of them would take all memory.
  if (limit < all || query.offset > 0 || (selection.computes && !enough)) {
    selection.sql += fmt::format(" LIMIT {} OFFSET {}", limit < all ? std::to_string(limit) : "-1",
                                 query.offset);
  }
  return selection;
}

Selection Translator::select(const Query& query, const Scope* outer) {
  const Select& select = *query.select;
  Scope scope = from(select.from, outer);
  std::string clauses = " FROM " + scope.sql;
  if (select.where) {
    const Value test = condition(*select.where, scope, "WHERE");
    clauses += " WHERE " + test.sql;
    if (has_one_way_in(test.sql)) scope.center = test.center;
  }
  clauses += group_by(select, scope);
  std::vector<Value> columns = select_list(select, scope);
  if (scope.rows && only_counts(query)) {
    for (Value& count : columns) count.sql = std::to_string(*scope.rows);
    clauses.clear();
  }
  const bool is_grouped =
      !select.group_by.empty() || std::ranges::any_of(columns, &Value::has_aggregate);
  if (select.having && !is_grouped) {
    fail(ErrorCode::bad_request, "HAVING needs GROUP BY, or an aggregate among what is selected");
  }
  if (is_grouped) std::ranges::for_each(columns, require_grouped);
  if (select.having) {
    const Value test = condition(*select.having, scope, "HAVING");
    require_grouped(test);
    clauses += " HAVING " + test.sql;
  }
  clauses += order_by(query, columns, &scope, is_grouped);
  return {fmt::format("SELECT {}{}{}", select.is_distinct ? "DISTINCT " : "", column_list(columns),
                      clauses),
          std::move(columns),
          !query.order_by.empty() || std::ranges::any_of(select.items, is_computed)};
}

Selection Translator::combine(const Query& query, const Scope* outer) {
  Selection whole;
  for (std::size_t i = 0; i < query.parts.size(); ++i) {
    const Selection part = this->query(query.parts[i], outer);
    const std::string word = i == 0 ? "" : query.operators[i - 1];
    if (i == 0) whole.columns = part.columns;
    if (part.columns.size() != whole.columns.size()) {
      fail(ErrorCode::bad_request, "the sides of {} have {} and {} columns", word,
           whole.columns.size(), part.columns.size());
    }
    for (std::size_t place = 0; place < part.columns.size(); ++place) {
      Value& column = whole.columns[place];
      const std::string name = column.info.name;
      column = common_value(std::array{column, part.columns[place]}, word);
      column.info.name = name;
      column.sql = fmt::format("c{}", place + 1);
    }
    whole.sql += fmt::format(" {} SELECT * FROM ({})", word, part.sql);
  }
  whole.sql += order_by(query, whole.columns, nullptr, false);
  return whole;
}

std::vector<Value> Translator::select_list(const Select& select, const Scope& scope) {
  std::vector<Value> columns;
  for (const SelectItem& item : select.items) {
    if (item.value) {
      Value& column = columns.emplace_back(value(*item.value, scope));
      if (column.kind > Value::Kind::null) {
        fail(ErrorCode::bad_request, "selecting {} is not supported; select numbers or text",
             column.kind == Value::Kind::condition ? "a condition" : "a " + column.function);
      }
      const bool is_call = item.value->kind == Expression::Kind::call;
      if (is_call) column.info.name = formats::lower_case(item.value->word);
      if (!item.alias.empty()) column.info.name = item.alias;
      if (column.info.name.empty()) column.info.name = "expr";
    } else {
      for (const ScopeColumn& one :
           item.table.empty() ? scope.columns : scope.relation(item.table).columns) {
        Value& column = columns.emplace_back(one.read());
        if (scope.group_keys.contains(column.sql)) column.ungrouped.clear();
      }
    }
    if (columns.size() > most_columns) {
      fail(ErrorCode::too_large, "the query selects more than the limit of {} columns",
           most_columns);
    }
  }
  return columns;
}

std::string Translator::group_by(const Select& select, Scope& scope) {
  std::string sql;
  for (const Expression& given : select.group_by) {
    const Value key = value(grouped_value(given, select, scope), scope);
    common_value({&key, 1}, "GROUP BY");
    require_own(key, scope, "GROUP BY");
    if (key.has_aggregate) fail(ErrorCode::bad_request, "GROUP BY cannot hold an aggregate");
    scope.group_keys.insert(key.sql);
    sql += (sql.empty() ? " GROUP BY " : ", ") + as_key(key);
  }
  return sql;
}

// Without a scope, only what is selected can be sorted by.
std::string Translator::order_by(const Query& query, std::span<const Value> columns,
                                 const Scope* scope, bool is_grouped) {
  std::string sql;
  for (const auto& [given, is_descending] : query.order_by) {
    std::optional<std::size_t> place = place_among(given, columns);
    const Value key = place ? columns[*place] : scope != nullptr ? value(given, *scope) : Value();
    const bool is_bound = scope == nullptr || query.select->is_distinct;  // to what is selected
    if (is_bound && !place) place = place_of_selected(key, columns);
    common_value({&key, 1}, "ORDER BY");
    if (!place) require_own(key, *scope, "ORDER BY");
    if (is_grouped) require_grouped(key);
    if (key.has_aggregate && !is_grouped) {
      fail(ErrorCode::bad_request, "ORDER BY an aggregate needs GROUP BY");
    }
    if (!is_descending && query.order_by.size() == 1 && !is_bound && !is_grouped) {
      if (const std::string column = index_order(key, *scope); !column.empty())
        return " ORDER BY " + column;
    }
    sql += fmt::format("{}{} {}", sql.empty() ? " ORDER BY " : ", ",
                       place ? std::to_string(*place + 1) : as_key(key),
                       is_descending ? "DESC NULLS FIRST" : "NULLS LAST");
  }
  return sql;
}

Translation Translator::whole(const Query& query, std::uint64_t max_rows) && {
  Selection selection = this->query(query, nullptr, max_rows);
  made_.sql = std::move(selection.sql);
  std::vector<std::string> names;
  for (Value& column : selection.columns) {
    column.info.name = sql::claim_name(names, column.info.name);
    if (!column.xtype.empty()) made_.xtypes[column.info.name] = column.xtype;
    made_.columns.push_back(std::move(column.info));
  }
  for (UsedCatalog& used : catalogs_) {
    made_.catalogs.push_back(used.whole);
    made_.catalogs.back().columns = std::move(used.columns);
  }
  return std::move(made_);
}

Translation translate(const Query& query, const web::TableList& tables, std::uint64_t max_rows) {
  return Translator(tables).whole(query, max_rows);
}

}  // namespace starcat::adql
