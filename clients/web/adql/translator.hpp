// The state of one translation. Its methods are in queries.cpp, relations.cpp and values.cpp;
// functions.cpp and geometry.cpp work on values alone.
#pragma once

#include <functional>
#include <list>
#include <map>
#include <set>

#include "clients/web/adql/translate.hpp"
#include "store/error.hpp"

namespace starcat::adql {

// An expression as SQL, with what is known of it.
struct Value {
  enum class Kind : std::uint8_t { number, text, null, condition, point, shape };

  Kind kind = Kind::number;
  std::string sql = {};        // safe to use as an operand
  ColumnInfo info = {};        // of a number or text
  std::set<int> reads = {};    // relations, by number
  std::string ungrouped = {};  // a column in it that is neither aggregated nor grouped by
  bool has_aggregate = false;
  std::optional<std::string> literal = {};
  std::string xtype = {};  // of an upload's column as it is

  // For a catalogue's column as it is: its relation's name in SQL, and its own in requests.
  std::string relation = {}, source = {};

  // For the result of a geometric function: the function, and its numbers. DISTANCE has been
  // multiplied by `scale`, and CONTAINS has `test` for when it is 1.
  std::string function = {};
  std::vector<Value> numbers = {};
  std::string frame = {};
  double scale = 1;
  std::string test = {};
  // For CONTAINS or a condition that confines a catalogue to a fixed circle or box: its centre's
  // SQL.
  std::string center = {};
};

// A value of the given SQL, which depends on whatever its operands do.
Value made_from(std::span<const Value> operands, Value::Kind kind, std::string sql,
                ColumnType type = ColumnType::float64);
// Throws bad_request, saying what `user` takes, unless the value is of that kind or null.
void require(const Value& value, Value::Kind kind, std::string_view user);
// The kind and type that hold all of them. Throws bad_request if they mix text with numbers.
Value common_value(std::span<const Value> values, std::string_view user);
std::string joined_sql(std::span<const Value> values, std::string_view between = ", ");

// functions.cpp
Value call_function(const Expression& call, std::span<const Value> arguments);

// geometry.cpp. Each circle about which the index will be asked goes to `on_circle`.
using CircleSink = std::function<void(const Value& circle)>;
std::optional<Value> call_geometry(const std::string& function, std::span<const Value> arguments,
                                   const CircleSink& on_circle);
// Conditions that the index can answer, and that hold wherever `distance` <= `bound`.
std::vector<std::string> implied_by(const Value& distance, const Value& bound,
                                    const CircleSink& on_circle);

// If it is the distance of a catalogue's own position from a fixed point, that point's SQL.
std::string center_of(const Value& distance);

struct ScopeColumn {
  std::string name;
  std::function<Value()> read;
};

struct Relation {
  std::string schema, name;
  std::vector<ScopeColumn> columns;
};

// What the names in a SELECT can mean.
struct Scope {
  const Relation& relation(std::span<const std::string> names) const;
  Value column(std::span<const std::string> names) const;
  bool is_outer(int relation) const { return relation > 0 && relation < first_relation; }

  int first_relation = 0;
  const Scope* outer = nullptr;
  std::string sql;  // as after FROM
  std::vector<Relation> relations;
  std::vector<ScopeColumn> columns;   // as * gives them
  std::set<std::string> group_keys;   // as SQL
  std::optional<std::uint64_t> rows;  // if it is one catalogue
  std::string center;                 // of the one shape in which that is sure to be searched
};

// A query as SQL, whose columns are c1, c2 and so on.
struct Selection {
  std::string sql;
  std::vector<Value> columns;
  bool computes = false;  // it sorts, or has a column that is more than another's copy
};

class Translator {
 public:
  explicit Translator(const web::TableList& tables) : tables_(tables) {}

  Translation whole(const Query& query, std::uint64_t max_rows) &&;

 private:
  struct UsedCatalog {
    const protocol::CatalogStatus& whole;
    std::vector<ColumnInfo> columns;
    std::vector<std::string> sql_names;  // the reserved ones, then one for each column
  };

  // queries.cpp
  Selection query(const Query& query, const Scope* outer,
                  std::optional<std::uint64_t> enough = std::nullopt);
  Selection select(const Query& query, const Scope* outer);
  Selection combine(const Query& query, const Scope* outer);
  std::vector<Value> select_list(const Select& select, const Scope& scope);
  std::string group_by(const Select& select, Scope& scope);
  std::string order_by(const Query& query, std::span<const Value> columns, const Scope* scope,
                       bool is_grouped);

  // relations.cpp
  Scope from(const TableSource& source, const Scope* outer);
  void join(Scope& left, const Join& join);
  Scope of_subquery(const TableSource& source);
  Scope of_table(const TableSource& source);
  const web::PublishedTable& find_table(std::span<const std::string> names) const;
  Value read_column(const web::PublishedTable& table, const web::PublishedColumn& column,
                    int number);
  std::string sql_name_of(const web::PublishedTable& table, const std::string& source);
  UsedCatalog& use(const protocol::CatalogStatus& catalog);

  // values.cpp
  Value value(const Expression& expression, const Scope& scope);
  Value ungrouped_value(const Expression& expression, const Scope& scope);
  Value condition(const Expression& expression, const Scope& scope, std::string_view clause);
  Value arithmetic(const Expression& chain, std::span<const Value> operands);
  Value compare(const std::string& comparison, Value left, Value right);
  Value subquery(const Expression& expression, std::span<const Value> tested, const Scope& scope);
  CircleSink circle_sink();

  void note(const std::string& text);

  const web::TableList& tables_;
  Translation made_;
  std::list<UsedCatalog> catalogs_;
  int relations_ = 0;
  std::map<int, std::string>
      walkable_;  // relations that can be read ahead of a join, as after FROM
  std::size_t bytes_written_ = 0;
};

}  // namespace starcat::adql
