// ADQL's geometry, in the terms of clients/sql/geometry/values.hpp. A test of a catalogue's own
// position is written on its hidden column, where the index can answer it.
#include <algorithm>

#include "clients/sql/common/names.hpp"
#include "clients/web/adql/translator.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::adql {
namespace {

constexpr std::size_t numbers_in_a_call = 100;  // SQLite allows 127 arguments

// "ICRS" for all that means it, and empty for none. A reference position changes no star.
std::string frame_named(const Value& system) {
  if (system.kind == Value::Kind::null) return "";
  if (!system.literal) fail(ErrorCode::bad_request, "a coordinate system must be a string literal");
  std::string_view words = formats::trim(*system.literal);
  const std::string_view frame = formats::take_word(words);
  words = formats::trim(words);
  if (frame.empty() || formats::is_one_of(frame, "unknownframe")) return "";
  const bool is_of_2000 = !formats::contains(words, "19") && !formats::contains(words, "20");
  if (formats::is_one_of(frame, "icrs j2000 fk5") &&
      (is_of_2000 || formats::contains(words, "2000"))) {
    return "ICRS";
  }
  return formats::lower_case(formats::single_spaced(*system.literal));
}

// No conversion is made, so any frame but ICRS must be named on both sides.
std::string common_frame(std::string_view one, std::string_view other) {
  const auto is_usual = [](std::string_view frame) { return frame.empty() || frame == "ICRS"; };
  if (one != other && !(is_usual(one) && is_usual(other))) {
    fail(ErrorCode::bad_request,
         "the coordinate systems '{}' and '{}' differ, and conversion is not supported",
         formats::excerpt(one), formats::excerpt(other));
  }
  return std::string(one.empty() ? other : one);
}

// A function's arguments as numbers, among which a POINT is two.
Value flattened(const std::string& function, std::span<const Value> arguments, Value::Kind kind) {
  Value made = made_from(arguments, kind, "");
  made.function = function;
  const bool may_name_frame = !arguments.empty() && function != "DISTANCE";
  std::optional<std::string> frame;
  if (may_name_frame && (arguments[0].kind == Value::Kind::text ||
                         (arguments[0].kind == Value::Kind::null && arguments.size() > 2))) {
    frame = frame_named(arguments[0]);
    arguments = arguments.subspan(1);
  }
  for (const Value& argument : arguments) {
    if (argument.kind == Value::Kind::point) {
      if (made.numbers.size() % 2 != 0) require(argument, Value::Kind::number, function);
      frame = common_frame(frame.value_or(argument.frame), argument.frame);
      made.numbers.insert(made.numbers.end(), argument.numbers.begin(), argument.numbers.end());
    } else {
      require(argument, Value::Kind::number, function);
      made.numbers.push_back(argument);
    }
  }
  made.frame = frame.value_or("");
  return made;
}

void require_form(bool is_right, const Value& made, std::string_view form) {
  if (!is_right) fail(ErrorCode::bad_request, "{} takes {}, in degrees", made.function, form);
}

// The hidden column, if these two numbers are the position of a catalogue's row.
std::optional<std::string> own_point(std::span<const Value> at) {
  if (at[0].source != "ra" || at[1].source != "dec" || at[0].relation != at[1].relation) return {};
  return fmt::format("{}.{}", at[0].relation, sql::point_column);
}

Value point_of(std::span<const Value> arguments) {
  Value made = flattened("POINT", arguments, Value::Kind::point);
  require_form(made.numbers.size() == 2, made, "a longitude and a latitude");
  made.sql = own_point(made.numbers).value_or("starcat_point(" + joined_sql(made.numbers) + ')');
  if (own_point(made.numbers)) common_frame(made.frame, "ICRS");
  return made;
}

Value circle_of(std::span<const Value> arguments) {
  Value made = flattened("CIRCLE", arguments, Value::Kind::shape);
  require_form(made.numbers.size() == 3, made, "a centre and a radius");
  made.sql = "starcat_circle(" + joined_sql(made.numbers) + ')';
  return made;
}

Value box_of(std::span<const Value> arguments) {
  Value made = flattened("BOX", arguments, Value::Kind::shape);
  const std::span<const Value> numbers = made.numbers;
  require_form(numbers.size() == 4, made, "a centre, a width and a height");
  made.sql = fmt::format("starcat_box({}, tangent_size({}), tangent_size({}))",
                         joined_sql(numbers.first(2)), numbers[2].sql, numbers[3].sql);
  return made;
}

Value polygon_of(std::span<const Value> arguments) {
  Value made = flattened("POLYGON", arguments, Value::Kind::shape);
  std::span<const Value> numbers = made.numbers;
  require_form(numbers.size() >= 6 && numbers.size() % 2 == 0, made, "three or more vertices");
  for (std::size_t count = 0; !numbers.empty(); numbers = numbers.subspan(count)) {
    count = std::min(numbers.size(), numbers_in_a_call);
    made.sql += fmt::format("{}starcat_polygon({})", made.sql.empty() ? "" : ", ",
                            joined_sql(numbers.first(count)));
  }
  made.sql = "starcat_polygon(" + made.sql + ')';
  return made;
}

Value distance_of(std::span<const Value> arguments) {
  Value made = flattened("DISTANCE", arguments, Value::Kind::number);
  require_form(made.numbers.size() == 4, made, "two points");
  made.sql = "starcat_distance(" + joined_sql(made.numbers) + ')';
  made.info = {"", ColumnType::float64, "deg", "pos.angDistance"};
  return made;
}

// That `star` is in the circle, if it is a catalogue's position.
std::optional<std::string> near(std::span<const Value> star, std::span<const Value> center,
                                const Value& radius, const CircleSink& on_circle) {
  const std::optional<std::string> point = own_point(star);
  if (!point) return std::nullopt;
  const Value circle = circle_of(std::array{center[0], center[1], radius});
  on_circle(circle);
  return fmt::format("starcat_inside({}, {})", *point, circle.sql);
}

// Between two catalogues a circle is written about each, so that either may be searched.
Value contains(const Value& point, const Value& shape, const CircleSink& on_circle) {
  common_frame(point.frame, shape.frame);
  Value made =
      made_from(std::array{point, shape}, Value::Kind::number,
                fmt::format("starcat_inside({}, {})", point.sql, shape.sql), ColumnType::int32);
  made.test = made.sql;
  const bool is_own = own_point(point.numbers).has_value();
  if (is_own && shape.reads.empty() && shape.function != "POLYGON") {
    made.center = joined_sql(std::span(shape.numbers).first(2));
  }
  if (shape.function != "CIRCLE") return made;
  if (is_own) on_circle(shape);
  if (const auto reversed = near(shape.numbers, point.numbers, shape.numbers[2], on_circle)) {
    made.test = is_own ? made.test + " AND " + *reversed : *reversed;
  }
  return made;
}

Value test_of(const std::string& function, std::span<const Value> arguments,
              const CircleSink& on_circle) {
  const auto is_geometry = [](const Value& value) { return value.kind >= Value::Kind::point; };
  if (arguments.size() != 2 || !std::ranges::all_of(arguments, is_geometry)) {
    fail(ErrorCode::bad_request, "{} takes a POINT and a CIRCLE, BOX or POLYGON", function);
  }
  const bool is_reversed = function == "INTERSECTS" && arguments[1].kind == Value::Kind::point;
  const Value &point = arguments[is_reversed ? 1 : 0], &shape = arguments[is_reversed ? 0 : 1];
  if (point.kind != Value::Kind::point || shape.kind != Value::Kind::shape) {
    fail(ErrorCode::bad_request, "{} of a {} and a {} is not supported; test a POINT in a shape",
         function, arguments[0].function, arguments[1].function);
  }
  return contains(point, shape, on_circle);
}

Value coordinate_of(const std::string& function, std::span<const Value> arguments) {
  if (arguments.size() != 1) fail(ErrorCode::bad_request, "{} takes one POINT", function);
  require(arguments[0], Value::Kind::point, function);
  return arguments[0].numbers[function == "COORD1" ? 0 : 1];
}

}  // namespace

std::optional<Value> call_geometry(const std::string& function, std::span<const Value> arguments,
                                   const CircleSink& on_circle) {
  if (function == "POINT") return point_of(arguments);
  if (function == "CIRCLE") return circle_of(arguments);
  if (function == "BOX") return box_of(arguments);
  if (function == "POLYGON") return polygon_of(arguments);
  if (function == "DISTANCE") return distance_of(arguments);
  if (function == "COORD1" || function == "COORD2") return coordinate_of(function, arguments);
  if (function != "CONTAINS" && function != "INTERSECTS") return std::nullopt;
  return test_of(function, arguments, on_circle);
}

std::string center_of(const Value& distance) {
  if (distance.function != "DISTANCE") return "";
  std::span<const Value> star(distance.numbers.data(), 2), center(&distance.numbers[2], 2);
  if (!own_point(star)) std::swap(star, center);
  const bool is_fixed = center[0].reads.empty() && center[1].reads.empty();
  return own_point(star) && is_fixed ? joined_sql(center) : "";
}

std::vector<std::string> implied_by(const Value& distance, const Value& bound,
                                    const CircleSink& on_circle) {
  const Value radius = made_from({&bound, 1}, Value::Kind::number,
                                 fmt::format("max({} / {:#}, 0)", bound.sql, distance.scale));
  const std::span<const Value> one(distance.numbers.data(), 2), other(&distance.numbers[2], 2);
  std::vector<std::string> conditions;
  for (const auto& test :
       {near(one, other, radius, on_circle), near(other, one, radius, on_circle)}) {
    if (test) conditions.push_back(*test);
  }
  return conditions;
}

}  // namespace starcat::adql
