// A query in ADQL, parsed. No name has been looked up yet.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace starcat::adql {

// docs/web.md states these.
inline constexpr std::size_t max_query_bytes = 100'000;
inline constexpr std::size_t max_depth = 24;   // of brackets, functions and subqueries
inline constexpr std::size_t max_terms = 400;  // in one chain of operators, or tables

struct Query;

// A value or a condition.
struct Expression {
  enum class Kind : std::uint8_t {
    number,    // word
    text,      // word
    null,      //
    column,    // names, the last of which is its own
    call,      // word(operands), with `is_distinct`; COUNT(*) has no operand
    negation,  // -operand
    chain,     // operands, with `operators` of one rank between them: + - or * / or || or AND or OR
    comparison,  // operands, with the operator in `word`
    between,     // three operands; this and the next four may be `is_negated`
    in_list,     //
    in_query,    //
    like,        // word is LIKE or ILIKE
    is_null,     //
    opposite,    // NOT operand
    exists,      // query
    query,       // as a value
    cast,        // operand AS word, with any length in `operators`
    choice,      // CASE: pairs of a condition and a value, and perhaps one more value
  };

  Kind kind;
  std::string word = {};  // a keyword is in upper case
  std::vector<Expression> operands = {};
  std::vector<std::string> operators = {};
  std::vector<std::string> names = {};
  std::shared_ptr<const Query> query = {};
  bool is_negated = false, is_distinct = false;
};

struct Join;

// A table or a subquery, or else the first of the joins; then whatever is joined to it.
struct TableSource {
  std::vector<std::string> names = {};
  std::shared_ptr<const Query> query = {};
  std::string alias = {};
  std::vector<Join> joins;
};

struct Join {
  std::string kind;  // INNER, LEFT, RIGHT, FULL or CROSS; empty for the first table of several
  TableSource source;
  bool is_natural = false;
  std::optional<Expression> on = {};
  std::vector<std::string> shared = {};  // by USING
};

struct SelectItem {
  std::optional<Expression> value;  // else all the columns of `table`, or of every table
  std::vector<std::string> table = {};
  std::string alias = {};
};

struct Select {
  bool is_distinct = false;
  std::optional<std::uint64_t> top;
  std::vector<SelectItem> items;
  TableSource from;
  std::optional<Expression> where, having;
  std::vector<Expression> group_by;
};

struct SortKey {
  Expression value;
  bool is_descending = false;
};

// One SELECT, or else parts with operators between them: UNION, UNION ALL, EXCEPT or INTERSECT.
struct Query {
  std::optional<Select> select;
  std::vector<Query> parts;
  std::vector<std::string> operators;
  std::vector<SortKey> order_by;
  std::uint64_t offset = 0;
};

// Throws bad_request, with the line and column, or too_large.
Query parse(std::string_view text);

}  // namespace starcat::adql
