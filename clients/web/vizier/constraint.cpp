#include "clients/web/vizier/constraint.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "clients/web/adql/spelling.hpp"
#include "plugins/http/parameters.hpp"
#include "plugins/kit/settings.hpp"
#include "store/error.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::vizier {
namespace {

class Constraint {
 public:
  Constraint(const std::string& value, const ColumnInfo& column, std::string_view text)
      : value_(value), column_(column), whole_(formats::trim(text)) {}

  // Commas and | stand between alternatives, and & between tests that must all hold.
  std::string on_numbers() const {
    std::vector<std::string> alternatives;
    for (const std::string_view alternative : http::split(whole_, ",|")) {
      std::vector<std::string> tests;
      for (const std::string_view test : http::split(alternative, "&"))
        tests.push_back(on_number(test));
      if (tests.empty()) refuse();
      alternatives.push_back(fmt::format("{}", fmt::join(tests, " AND ")));
    }
    // It is unclear how much of a list one ! would deny.
    if (alternatives.empty() || (alternatives.size() > 1 && whole_.starts_with('!'))) refuse();
    return fmt::format("({})", fmt::join(alternatives, " OR "));
  }

  // After == or != it is the text itself. Otherwise * and ? match any, and ~ ignores letter case.
  std::string on_text() const {
    std::string_view text = whole_;
    const std::string_view sign = take_sign(text, "== != =~ !~ <= >= < > = ~ !");
    if (text.empty() && formats::is_one_of(sign, "= == !=")) return on_null(sign);
    const bool is_pattern = sign.empty() || formats::is_one_of(sign, "= ~ ! !~");
    if (text.empty() || (is_pattern && text.find_first_of("[,|") != formats::npos)) refuse();
    const bool has_wildcard = is_pattern && text.find_first_of("*?") != formats::npos;
    std::string quoted = adql::spelled_text(text), value = value_;
    if (sign.ends_with('~')) {
      quoted = formats::lower_case(quoted);
      value = "LOWER(" + value + ')';
    }
    const bool is_denied = sign.starts_with('!');
    if (!has_wildcard) {
      const bool orders = sign.starts_with('<') || sign.starts_with('>');
      return fmt::format("{} {} {}", value, orders ? sign : is_denied ? "<>" : "=", quoted);
    }
    if (text.find_first_of("%_") != formats::npos) refuse();
    std::ranges::replace(quoted, '*', '%');
    std::ranges::replace(quoted, '?', '_');
    return fmt::format("{}{} LIKE {}", value, is_denied ? " NOT" : "", quoted);
  }

 private:
  static std::string_view take_sign(std::string_view& text, std::string_view signs) {
    for (const std::string_view sign : http::split(signs, " ")) {
      if (!text.starts_with(sign)) continue;
      text = formats::trim(text.substr(sign.size()));
      return sign;
    }
    return {};
  }

  std::string on_null(std::string_view sign) const {
    return value_ + (sign.starts_with('!') ? " IS NOT NULL" : " IS NULL");
  }

  std::string on_number(std::string_view text) const {
    const std::string_view sign = take_sign(text, "== != <= >= < > = !");
    const bool is_denied = sign.starts_with('!'),
               orders = sign.starts_with('<') || sign.starts_with('>');
    if (orders) return fmt::format("{} {} {}", value_, sign, number(text));
    if (text.empty() || equal_ignoring_case(text, "null")) return on_null(sign);
    const auto between = [&](const std::string& low, const std::string& high) {
      return fmt::format("{}{} BETWEEN {} AND {}", value_, is_denied ? " NOT" : "", low, high);
    };
    if (const std::size_t dots = text.find(".."); dots != formats::npos) {
      return between(number(text.substr(0, dots)), number(text.substr(dots + 2)));
    }
    // A URL turns the + of +/- into a blank.
    if (const std::size_t mark = text.find("/-");
        mark != formats::npos && mark > 0 && (text[mark - 1] == '+' || text[mark - 1] == ' ')) {
      const std::string middle = number(text.substr(0, mark - 1)),
                        reach = number(text.substr(mark + 2));
      return between(middle + " - " + reach, middle + " + " + reach);
    }
    return fmt::format("{} {} {}", value_, is_denied ? "<>" : "=", number(text));
  }

  // As it was written, since an id has more digits than a double.
  std::string number(std::string_view text) const {
    if (!plugin::read_number(text)) refuse();
    return std::string(formats::trim(text));
  }

  [[noreturn]] void refuse() const {
    fail(ErrorCode::bad_request, "the constraint '{}' on {} is not supported; write {}",
         formats::excerpt(whole_), column_.name,
         column_.type == ColumnType::text ? "==TEXT, !=TEXT, or a pattern with * and ?"
                                          : "a number, <16, 5..13, 9+/-1, or a list of those");
  }

  const std::string& value_;
  const ColumnInfo& column_;
  std::string_view whole_;
};

}  // namespace

std::string condition_for(const std::string& value, const ColumnInfo& column,
                          std::string_view text) {
  const Constraint constraint(value, column, text);
  return column.type == ColumnType::text ? constraint.on_text() : constraint.on_numbers();
}

}  // namespace starcat::vizier
