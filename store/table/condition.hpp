// A test on one column: "j_m < 12", "cc_flg = 000".
#pragma once

#include "store/table/column.hpp"

namespace starcat {

// The values travel on the wire, so the list only grows.
enum class Comparison : std::uint8_t {
  equal,
  not_equal,
  less,
  less_equal,
  greater,
  greater_equal,
  is_null,
  is_not_null,
};

// The value is text until it meets its column, so that a 64-bit id or a flag like 000 stays whole.
struct Condition {
  std::string column;
  Comparison comparison = Comparison::equal;
  std::string value = {};
};

// Reads "COL OP VALUE", where OP is one of = == != <> < <= > >= and VALUE may be quoted, or
// "COL is null", or "COL is not null". Throws bad_request.
Condition parse_condition(std::string_view text);
std::string to_string(const Condition& condition);

// A condition made ready for columns of one type. As in SQL, a null fails every comparison.
class Predicate {
 public:
  // Throws bad_request if the column is numeric and the value is not.
  Predicate(const Condition& condition, ColumnType type);
  bool holds(const Column& column, std::size_t row) const;

 private:
  Comparison comparison_;
  std::string text_;
  long double number_ = 0;  // holds every int64 and every double
};

}  // namespace starcat
