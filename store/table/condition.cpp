#include "store/table/condition.hpp"

#include <array>
#include <charconv>
#include <optional>

#include "store/error.hpp"
#include "store/table/table.hpp"

namespace starcat {
namespace {

struct Operator {
  std::string_view text;
  Comparison comparison;
};

// Each comes before any that it begins with, and each comparison's usual form before its others.
constexpr std::array<Operator, 8> operators{{{"!=", Comparison::not_equal},
                                             {"<>", Comparison::not_equal},
                                             {"<=", Comparison::less_equal},
                                             {">=", Comparison::greater_equal},
                                             {"==", Comparison::equal},
                                             {"=", Comparison::equal},
                                             {"<", Comparison::less},
                                             {">", Comparison::greater}}};
constexpr std::array<Operator, 2> null_tests{
    {{" is null", Comparison::is_null}, {" is not null", Comparison::is_not_null}}};

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t") - first + 1);
}

std::string unquoted(std::string_view text) {
  text = trimmed(text);
  const bool quoted = text.size() >= 2 && text.front() == text.back() &&
                      (text.front() == '\'' || text.front() == '"');
  return std::string(quoted ? text.substr(1, text.size() - 2) : text);
}

template <typename Number>
std::optional<long double> parse_as(std::string_view text) {
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() || std::isnan(value)) return {};
  return value;
}

// The value as the column would hold it, so that a value printed from a column equals it.
std::optional<long double> parse_number(std::string text, ColumnType type) {
  if (text.starts_with("−")) text.replace(0, std::string_view("−").size(), "-");
  if (text.starts_with('+')) text.erase(0, 1);
  std::optional<long double> number;
  if (type == ColumnType::boolean && equal_ignoring_case(text, "true")) return 1;
  if (type == ColumnType::boolean && equal_ignoring_case(text, "false")) return 0;
  if (is_integer(type)) number = parse_as<std::int64_t>(text);
  if (type == ColumnType::float32) number = parse_as<float>(text);
  return number ? number : parse_as<double>(text);
}

template <typename Value>
bool compare(const Value& left, Comparison comparison, const Value& right) {
  switch (comparison) {
    case Comparison::equal: return left == right;
    case Comparison::not_equal: return left != right;
    case Comparison::less: return left < right;
    case Comparison::less_equal: return left <= right;
    case Comparison::greater: return left > right;
    case Comparison::greater_equal: return left >= right;
    default: return comparison == Comparison::is_not_null;
  }
}

}  // namespace

Condition parse_condition(std::string_view text) {
  text = trimmed(text);
  const std::size_t at = text.find_first_of("=!<>");
  if (at == std::string_view::npos) {
    for (const auto& [ending, comparison] : null_tests) {
      const std::size_t split = text.size() - std::min(ending.size(), text.size());
      if (equal_ignoring_case(text.substr(split), ending)) {
        return {unquoted(text.substr(0, split)), comparison};
      }
    }
  } else if (at > 0) {
    for (const auto& [symbol, comparison] : operators) {
      if (!text.substr(at).starts_with(symbol)) continue;
      const std::string_view value = trimmed(text.substr(at + symbol.size()));
      if (value.empty() || value.find_first_of("=<>") == 0) break;
      return {unquoted(text.substr(0, at)), comparison, unquoted(value)};
    }
  }
  fail(ErrorCode::bad_request,
       "cannot read the condition '{}'; write COLUMN OP VALUE with one of = != < <= > >=, "
       "or COLUMN is [not] null",
       text);
}

std::string to_string(const Condition& condition) {
  for (const auto& [ending, comparison] : null_tests) {
    if (comparison == condition.comparison) return condition.column + std::string(ending);
  }
  std::string_view symbol = "=";
  for (const Operator& spelling : operators) {
    if (spelling.comparison != condition.comparison || spelling.text == "==") continue;
    symbol = spelling.text;
    break;
  }
  const bool plain = !condition.value.empty() && unquoted(condition.value) == condition.value;
  return fmt::format("{0} {1} {3}{2}{3}", condition.column, symbol, condition.value,
                     plain ? "" : "'");
}

Predicate::Predicate(const Condition& condition, ColumnType type)
    : comparison_(condition.comparison), text_(condition.value) {
  if (type == ColumnType::text || comparison_ >= Comparison::is_null) return;
  const auto number = parse_number(text_, type);
  if (!number) {
    fail(ErrorCode::bad_request, "column {} holds numbers, and '{}' is not one", condition.column,
         text_);
  }
  number_ = *number;
}

bool Predicate::holds(const Column& column, std::size_t row) const {
  if (column.is_null(row)) return comparison_ == Comparison::is_null;
  if (column.type() == ColumnType::text) {
    return compare<std::string_view>(column.text(row), comparison_, text_);
  }
  if (is_real(column.type())) return compare<long double>(column.real(row), comparison_, number_);
  return compare<long double>(column.integer(row), comparison_, number_);
}

}  // namespace starcat
