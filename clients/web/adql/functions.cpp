// ADQL's functions, but for geometry. SQLite's own mathematics may not have been built in.
#include "clients/web/adql/functions.hpp"

#include <algorithm>

#include "clients/web/adql/translator.hpp"
#include "store/formats/decoding/strings.hpp"
#include "store/sky/motion.hpp"

namespace starcat::adql {
namespace {

using Numbers = std::span<const double>;

// Past what a double holds, there is nothing to round.
double to_decimals(Numbers x, double (*whole)(double)) {
  const double factor = std::pow(10, x.size() > 1 ? std::trunc(x[1]) : 0);
  if (!(std::abs(x[0] * factor) < 0x1p52)) return x[0];
  // 0.29 is held as a little less, but is not to be cut to 0.28.
  return whole(std::nextafter(x[0] * factor, 2 * x[0] * factor)) / factor;
}

struct Mathematics {
  std::string_view name;
  std::size_t least, most;  // arguments
  double (*compute)(Numbers);
};

constexpr Mathematics mathematics[] = {
    {"ACOS", 1, 1, [](Numbers x) { return std::acos(x[0]); }},
    {"ASIN", 1, 1, [](Numbers x) { return std::asin(x[0]); }},
    {"ATAN", 1, 1, [](Numbers x) { return std::atan(x[0]); }},
    {"ATAN2", 2, 2, [](Numbers x) { return std::atan2(x[0], x[1]); }},
    {"CEILING", 1, 1, [](Numbers x) { return std::ceil(x[0]); }},
    {"COS", 1, 1, [](Numbers x) { return std::cos(x[0]); }},
    {"COT", 1, 1, [](Numbers x) { return 1 / std::tan(x[0]); }},
    {"DEGREES", 1, 1, [](Numbers x) { return Angle::radians(x[0]).degrees(); }},
    {"EXP", 1, 1, [](Numbers x) { return std::exp(x[0]); }},
    {"FLOOR", 1, 1, [](Numbers x) { return std::floor(x[0]); }},
    {"LOG", 1, 1, [](Numbers x) { return std::log(x[0]); }},
    {"LOG10", 1, 1, [](Numbers x) { return std::log10(x[0]); }},
    {"MOD", 2, 2, [](Numbers x) { return std::fmod(x[0], x[1]); }},
    {"PI", 0, 0, [](Numbers) { return std::numbers::pi; }},
    {"POWER", 2, 2, [](Numbers x) { return std::pow(x[0], x[1]); }},
    {"RADIANS", 1, 1, [](Numbers x) { return Angle::degrees(x[0]).radians(); }},
    {"ROUND", 1, 2, [](Numbers x) { return to_decimals(x, std::round); }},
    {"SIN", 1, 1, [](Numbers x) { return std::sin(x[0]); }},
    {"SQRT", 1, 1, [](Numbers x) { return std::sqrt(x[0]); }},
    {"TAN", 1, 1, [](Numbers x) { return std::tan(x[0]); }},
    {"TRUNCATE", 1, 2, [](Numbers x) { return to_decimals(x, std::trunc); }},
};

// The sides of ADQL's BOX are arcs through its centre, and those of ours lie on the tangent plane.
double tangent_size(Numbers x) {
  if (!(x[0] > 0 && x[0] <= 115)) {
    fail(ErrorCode::bad_request, "a BOX's side must be above 0 and at most 115 degrees, not {}",
         x[0]);
  }
  return Angle::radians(2 * std::tan(Angle::degrees(x[0]).radians() / 2)).degrees();
}

Position moved_star(Numbers x) { return moved({x[0], x[1]}, {x[2], x[3]}, x[4]); }

void require_count(const std::string& function, std::size_t count, std::size_t least,
                   std::size_t most) {
  if (count >= least && count <= most) return;
  fail(ErrorCode::bad_request, "{} takes {} argument{}, not {}", function,
       least == most ? std::to_string(most) : fmt::format("{} to {}", least, most),
       most == 1 ? "" : "s", count);
}

Value aggregate(const Expression& call, std::span<const Value> arguments) {
  const std::string& function = call.word;
  require_count(function, arguments.size(), function == "COUNT" ? 0 : 1, 1);
  Value made = common_value(arguments, function);
  if (function == "SUM" || function == "AVG") require(made, Value::Kind::number, function);
  if (std::ranges::any_of(arguments, &Value::has_aggregate)) {
    fail(ErrorCode::bad_request, "{} cannot hold another aggregate", function);
  }
  const bool is_whole = function == "COUNT" || (function == "SUM" && is_integer(made.info.type));
  if (function != "MIN" && function != "MAX") {
    made = {.info = {"", is_whole ? ColumnType::int64 : ColumnType::float64,
                     function == "COUNT" ? "" : made.info.unit}};
  }
  made.info = {"", made.info.type, made.info.unit};
  made.sql = fmt::format("{}({}{})", function, call.is_distinct ? "DISTINCT " : "",
                         arguments.empty() ? "*" : arguments[0].sql);
  if (!arguments.empty()) made.reads = arguments[0].reads;
  made.has_aggregate = true;
  return made;
}

Value numeric(const std::string& function, std::span<const Value> arguments) {
  const auto known = std::ranges::find(mathematics, function, &Mathematics::name);
  if (known == std::end(mathematics) && function != "ABS") {
    fail(ErrorCode::bad_request, "the function {} is not supported", formats::excerpt(function));
  }
  for (const Value& argument : arguments) require(argument, Value::Kind::number, function);
  const auto is_whole = [](const Value& argument) { return is_integer(argument.info.type); };
  const bool all_whole = std::ranges::all_of(arguments, is_whole);
  const std::size_t count = arguments.size();
  function == "ABS" ? require_count(function, count, 1, 1)
                    : require_count(function, count, known->least, known->most);
  // A double would lose the last digits of an id.
  if (all_whole && function == "MOD") {
    return made_from(arguments, Value::Kind::number, '(' + joined_sql(arguments, " % ") + ')',
                     ColumnType::int64);
  }
  return made_from(arguments, Value::Kind::number,
                   fmt::format("{}({})", function, joined_sql(arguments)),
                   all_whole && function == "ABS" ? ColumnType::int64 : ColumnType::float64);
}

}  // namespace

Value call_function(const Expression& call, std::span<const Value> arguments) {
  const std::string& function = call.word;
  if (formats::is_one_of(function, "count min max sum avg")) return aggregate(call, arguments);
  if (call.is_distinct) {
    fail(ErrorCode::bad_request, "{} cannot take DISTINCT", formats::excerpt(function));
  }
  const auto sql = [&] { return fmt::format("{}({})", function, joined_sql(arguments)); };
  if (function == "LOWER" || function == "UPPER") {
    require_count(function, arguments.size(), 1, 1);
    require(arguments[0], Value::Kind::text, function);
    return made_from(arguments, Value::Kind::text, sql(), ColumnType::text);
  }
  if (function == "COALESCE") {
    require_count(function, arguments.size(), 2, 100);
    const Value common = common_value(arguments, function);
    return made_from(arguments, common.kind, sql(), common.info.type);
  }
  if (function == "RAND") {
    if (!arguments.empty()) fail(ErrorCode::bad_request, "a seed for RAND is not supported");
    return {.sql = "((random() & 9007199254740991) / 9007199254740992.0)"};
  }
  return numeric(function == "CEIL" ? "CEILING" : function, arguments);
}

void define_functions(sql::Database& database) {
  for (const auto& [name, least, most, compute] : mathematics) {
    for (std::size_t arity = least; arity <= most; ++arity) {
      database.define(std::string(name), arity, compute);
    }
  }
  database.define("tangent_size", 1, tangent_size);
  database.define("moved_ra", 5, [](Numbers x) { return moved_star(x).lon_deg; });
  database.define("moved_dec", 5, [](Numbers x) { return moved_star(x).lat_deg; });
}

}  // namespace starcat::adql
