// Values and conditions: their types, and their SQL.
#include <algorithm>

#include "clients/web/adql/spelling.hpp"
#include "clients/web/adql/translator.hpp"
#include "store/formats/decoding/number.hpp"

namespace starcat::adql {
namespace {

constexpr std::size_t most_bytes_written = 16 << 20;  // an operand may be written more than once

std::string_view kind_in_words(Value::Kind kind) {
  constexpr std::array words = {"a number", "text", "NULL", "a condition", "a POINT", "a shape"};
  return words.at(static_cast<std::size_t>(kind));
}

bool is_plain(const Value& value) { return value.kind <= Value::Kind::null; }

void require_plain(const Value& value, std::string_view user) {
  if (is_plain(value)) return;
  fail(ErrorCode::bad_request, "{} takes a number or text, not {}", user,
       kind_in_words(value.kind));
}

Value number_literal(const std::string& digits) {
  const formats::Number number = formats::parse_number(digits);
  using enum formats::Number::Kind;
  const bool is_whole = number.kind == whole || number.kind == padded;
  if (!number.is_number() || !std::isfinite(number.real)) {
    fail(ErrorCode::bad_request, "{} is too large a number", formats::excerpt(digits));
  }
  const std::string sql =
      is_whole ? std::to_string(number.whole) : fmt::format("{:#}", number.real);
  return {.sql = sql.starts_with('-') ? '(' + sql + ')' : sql,
          .info = {"", is_whole ? ColumnType::int64 : ColumnType::float64},
          .literal = sql};
}

// As at the archives, '42' or 'true' beside a number is one.
void read_as_number(Value& text, const Value& beside) {
  if (text.kind != Value::Kind::text || !text.literal || beside.kind != Value::Kind::number) return;
  const std::string_view word = formats::trim(*text.literal);
  if (beside.info.type == ColumnType::boolean && formats::is_one_of(word, "t true f false")) {
    text = number_literal(formats::is_one_of(word, "t true") ? "1" : "0");
  } else if (formats::parse_number(word).is_number()) {
    text = number_literal(std::string(word));
  }
}

Value condition_of(std::span<const Value> operands, const std::string& sql,
                   std::string center = {}) {
  Value made = made_from(operands, Value::Kind::condition, '(' + sql + ')');
  made.center = std::move(center);
  return made;
}

void require_condition(const Value& value, std::string_view user) {
  if (value.kind == Value::Kind::number && value.info.type == ColumnType::boolean) return;
  if (!value.test.empty()) {
    fail(ErrorCode::bad_request, "CONTAINS and INTERSECTS give a number; write 1 = CONTAINS(...)");
  }
  require(value, Value::Kind::condition, user);
}

Value in_list(std::vector<Value> operands, std::string_view negation) {
  for (Value& operand : operands) read_as_number(operand, operands.front());
  common_value(operands, "IN");
  return condition_of(operands, fmt::format("{}{} IN ({})", operands[0].sql, negation,
                                            joined_sql(std::span(operands).subspan(1))));
}

Value like(const Expression& test, std::span<const Value> operands, std::string_view negation) {
  for (const Value& operand : operands) require(operand, Value::Kind::text, test.word);
  return condition_of(operands,
                      fmt::format("{0}({1}){2} LIKE {0}({3})", test.word == "ILIKE" ? "lower" : "",
                                  operands[0].sql, negation, operands[1].sql));
}

Value cast(const Expression& cast, std::span<const Value> operands) {
  const Value& operand = operands[0];
  require_plain(operand, "CAST");
  if (formats::is_one_of(cast.word, "char varchar")) {
    std::string sql = fmt::format("CAST({} AS TEXT)", operand.sql);
    if (!cast.operators.empty()) sql = fmt::format("substr({}, 1, {})", sql, cast.operators[0]);
    return made_from(operands, Value::Kind::text, sql, ColumnType::text);
  }
  const bool is_whole = formats::is_one_of(cast.word, "smallint int integer bigint");
  if (!is_whole && !formats::is_one_of(cast.word, "real float double")) {
    fail(ErrorCode::bad_request, "CAST to {} is not supported", formats::excerpt(cast.word));
  }
  require(operand, Value::Kind::number, "CAST to a number");
  const bool rounds = is_whole && is_real(operand.info.type);
  return made_from(operands, Value::Kind::number,
                   fmt::format("CAST({}({}) AS {})", rounds ? "round" : "", operand.sql,
                               is_whole ? "INTEGER" : "REAL"),
                   is_whole ? ColumnType::int64 : ColumnType::float64);
}

Value choice(std::span<const Value> operands) {
  std::string sql = "CASE";
  std::vector<Value> outcomes;
  for (std::size_t i = 0; i < operands.size(); ++i) {
    const bool is_last = i + 1 == operands.size(), is_test = i % 2 == 0 && !is_last;
    is_test ? require_condition(operands[i], "WHEN") : outcomes.push_back(operands[i]);
    sql += (is_test ? " WHEN " : i % 2 == 0 ? " ELSE " : " THEN ") + operands[i].sql;
  }
  const Value common = common_value(outcomes, "CASE");
  return made_from(operands, common.kind, sql + " END", common.info.type);
}

Value negation(std::span<const Value> operands) {
  const Value& operand = operands[0];
  require(operand, Value::Kind::number, "-");
  if (operand.literal && !operand.literal->starts_with('-')) {
    return number_literal('-' + *operand.literal);
  }
  return made_from(operands, Value::Kind::number, "(-" + operand.sql + ')',
                   is_integer(operand.info.type) ? ColumnType::int64 : operand.info.type);
}

double constant_in(const Value& value) {
  return value.literal ? formats::parse_number(*value.literal).real : NAN;
}

// DISTANCE(...) * 3600 is still a distance, and may bound a search.
void keep_distance(const Expression& chain, std::span<const Value> operands, Value& product) {
  const Value* distance = nullptr;
  double scale = 1;
  for (std::size_t i = 0; i < operands.size(); ++i) {
    const std::string_view sign = i == 0 ? "*" : chain.operators[i - 1].c_str();
    if (operands[i].function == "DISTANCE" && distance == nullptr && sign == "*" && i <= 1) {
      distance = &operands[i];
    } else if (const double factor = constant_in(operands[i]); factor > 0 && sign == "*") {
      scale *= factor;
    } else if (factor > 0 && sign == "/") {
      scale /= factor;
    } else {
      return;
    }
  }
  if (distance == nullptr || !std::isnormal(scale * distance->scale)) return;
  product.function = distance->function;
  product.numbers = distance->numbers;
  product.scale = scale * distance->scale;
}

}  // namespace

Value made_from(std::span<const Value> operands, Value::Kind kind, std::string sql,
                ColumnType type) {
  Value made = {.kind = kind, .sql = std::move(sql), .info = {"", type}};
  for (const Value& operand : operands) {
    made.reads.insert(operand.reads.begin(), operand.reads.end());
    made.has_aggregate = made.has_aggregate || operand.has_aggregate;
    if (made.ungrouped.empty()) made.ungrouped = operand.ungrouped;
  }
  return made;
}

void require(const Value& value, Value::Kind kind, std::string_view user) {
  if (value.kind == kind || (value.kind == Value::Kind::null && kind < Value::Kind::point)) return;
  fail(ErrorCode::bad_request, "{} takes {}, but {} {}", user, kind_in_words(kind),
       value.info.name.empty() ? "is given" : formats::excerpt(value.info.name) + " is",
       kind_in_words(value.kind));
}

Value common_value(std::span<const Value> values, std::string_view user) {
  Value common = {.kind = Value::Kind::null};
  for (const Value& value : values) {
    require_plain(value, user);
    if (value.kind == Value::Kind::null) continue;
    if (common.kind == Value::Kind::null) common = {.kind = value.kind, .info = value.info};
    if (value.kind != common.kind) {
      const std::string& name = value.info.name.empty() ? common.info.name : value.info.name;
      fail(ErrorCode::bad_request, "{} mixes text with a number{}; text needs 'single quotes'",
           user, name.empty() ? "" : ", at " + formats::excerpt(name));
    }
    common.info.type = common_type(common.info.type, value.info.type);
  }
  return common;
}

std::string joined_sql(std::span<const Value> values, std::string_view between) {
  std::string sql;
  for (const Value& value : values) sql.append(sql.empty() ? "" : between).append(value.sql);
  return sql;
}

Value Translator::value(const Expression& expression, const Scope& scope) {
  Value made = ungrouped_value(expression, scope);
  if (scope.group_keys.contains(made.sql)) made.ungrouped.clear();
  const auto is_outer = [&scope](int relation) { return scope.is_outer(relation); };
  if (made.has_aggregate && expression.kind == Expression::Kind::call && !made.reads.empty() &&
      std::ranges::all_of(made.reads, is_outer)) {
    fail(ErrorCode::bad_request, "an aggregate of an outer query's columns alone is not supported");
  }
  if ((bytes_written_ += made.sql.size()) > most_bytes_written) {
    fail(ErrorCode::too_large, "the query is too involved to be translated");
  }
  return made;
}

Value Translator::ungrouped_value(const Expression& expression, const Scope& scope) {
  std::vector<Value> operands;
  for (const Expression& operand : expression.operands) operands.push_back(value(operand, scope));
  const std::string_view negated = expression.is_negated ? " NOT" : "";
  using enum Expression::Kind;
  switch (expression.kind) {
    case number: return number_literal(expression.word);
    case text:
      return {.kind = Value::Kind::text,
              .sql = spelled_text(expression.word),
              .info = {"", ColumnType::text},
              .literal = expression.word};
    case null: return {.kind = Value::Kind::null, .sql = "NULL"};
    case column: return scope.column(expression.names);
    case call:
      if (expression.is_distinct) return call_function(expression, operands);
      if (auto made = call_geometry(expression.word, operands, circle_sink())) return *made;
      return call_function(expression, operands);
    case Expression::Kind::negation: return adql::negation(operands);
    case chain: return arithmetic(expression, operands);
    case comparison: return compare(expression.word, operands[0], operands[1]);
    case between:
      return condition_of(operands, fmt::format("{}({} AND {})", negated,
                                                compare(">=", operands[0], operands[1]).sql,
                                                compare("<=", operands[0], operands[2]).sql));
    case Expression::Kind::in_list: return adql::in_list(std::move(operands), negated);
    case Expression::Kind::like: return adql::like(expression, operands, negated);
    case is_null:
      require_plain(operands[0], "IS NULL");
      return condition_of(operands, fmt::format("{} IS{} NULL", operands[0].sql, negated));
    case opposite:
      require_condition(operands[0], "NOT");
      return condition_of(operands, "NOT " + operands[0].sql);
    case Expression::Kind::cast: return adql::cast(expression, operands);
    case Expression::Kind::choice: return adql::choice(operands);
    default: return subquery(expression, operands, scope);
  }
}

Value Translator::condition(const Expression& expression, const Scope& scope,
                            std::string_view clause) {
  Value made = value(expression, scope);
  require_condition(made, clause);
  if (made.has_aggregate && clause != "HAVING") {
    fail(ErrorCode::bad_request, "{} cannot hold an aggregate such as COUNT; use HAVING", clause);
  }
  return made;
}

Value Translator::arithmetic(const Expression& chain, std::span<const Value> operands) {
  const std::string& first = chain.operators.front();
  const bool is_logic = first == "AND" || first == "OR", is_text = first == "||";
  bool is_whole = true;
  std::string sql, center;
  for (std::size_t i = 0; i < operands.size(); ++i) {
    const std::string& sign = chain.operators[std::max<std::size_t>(i, 1) - 1];
    is_logic ? require_condition(operands[i], sign)
             : require(operands[i], is_text ? Value::Kind::text : Value::Kind::number, sign);
    is_whole = is_whole && is_integer(operands[i].info.type);
    if (i > 0 && is_whole && sign == "/" && operands[0].literal && operands[i].literal) {
      note("integers divide to an integer, as in SQL: write 1.0/3600, not 1/3600");
    }
    sql += (i == 0 ? "" : ' ' + sign + ' ') + operands[i].sql;
    if (first == "AND" && center.empty()) center = operands[i].center;
  }
  if (is_logic) return condition_of(operands, sql, center);
  sql = '(' + sql + ')';
  if (is_text) return made_from(operands, Value::Kind::text, sql, ColumnType::text);
  Value result = made_from(operands, Value::Kind::number, sql,
                           is_whole ? ColumnType::int64 : ColumnType::float64);
  keep_distance(chain, operands, result);
  return result;
}

Value Translator::compare(const std::string& comparison, Value left, Value right) {
  read_as_number(left, right);
  read_as_number(right, left);
  const std::array operands = {std::move(left), std::move(right)};
  common_value(operands, comparison);
  std::string sql = joined_sql(operands, ' ' + comparison + ' '), center;
  for (const bool is_left : {true, false}) {
    const Value &one = operands[is_left ? 0 : 1], &other = operands[is_left ? 1 : 0];
    const bool is_unequal = comparison == "<>" || comparison == "!=";
    const bool is_below = !is_unequal && comparison[0] == (is_left ? '<' : '>');
    const bool is_above = comparison == (is_left ? ">" : "<");
    if (!one.test.empty() && ((comparison == "=" && constant_in(other) == 1) ||
                              ((is_unequal || is_above) && constant_in(other) == 0))) {
      return condition_of(operands, one.test, one.center);
    }
    if (one.function == "DISTANCE" && is_below) {
      for (const std::string& implied : implied_by(one, other, circle_sink())) {
        sql += " AND " + implied;
      }
      if (other.reads.empty()) center = center_of(one);
    }
  }
  return condition_of(operands, sql, center);
}

Value Translator::subquery(const Expression& expression, std::span<const Value> tested,
                           const Scope& scope) {
  const Query& inner = *expression.query;
  const Selection selection = query(inner, &scope);
  Value made;
  if (expression.kind == Expression::Kind::exists) {
    made = condition_of({}, fmt::format("EXISTS ({})", selection.sql));
  } else if (selection.columns.size() != 1) {
    fail(ErrorCode::bad_request, "this subquery must select one column, not {}",
         selection.columns.size());
  } else if (const Value& column = selection.columns[0]; !tested.empty()) {
    common_value(std::array{tested[0], column}, "IN");
    made = condition_of(tested, fmt::format("{}{} IN ({})", tested[0].sql,
                                            expression.is_negated ? " NOT" : "", selection.sql));
  } else if (inner.select && (inner.select->top == 1U ||
                              (column.has_aggregate && inner.select->group_by.empty()))) {
    made = {.kind = column.kind, .sql = '(' + selection.sql + ')', .info = column.info};
  } else {
    fail(ErrorCode::bad_request,
         "a subquery that stands for one value needs TOP 1 or an aggregate");
  }
  made.reads.insert(0);  // no relation's number: it may read any
  return made;
}

CircleSink Translator::circle_sink() {
  return [this](const Value& circle) {
    const auto walked = circle.reads.size() == 1 && !circle.has_aggregate
                            ? walkable_.find(*circle.reads.begin())
                            : walkable_.end();
    if (walked == walkable_.end()) return;
    const std::string statement = fmt::format("SELECT {} FROM {}", circle.sql, walked->second);
    if (std::ranges::count(made_.circles, statement) == 0) made_.circles.push_back(statement);
    bytes_written_ += statement.size();
  };
}

void Translator::note(const std::string& text) {
  if (!text.empty() && std::ranges::count(made_.notes, text) == 0) made_.notes.push_back(text);
}

}  // namespace starcat::adql
