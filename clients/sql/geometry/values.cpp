#include "clients/sql/geometry/values.hpp"

#include <cstring>

#include "store/error.hpp"
#include "store/sky/region.hpp"

namespace starcat::sql {
namespace {

// A blob is doubles: one of these, and then the arguments that it was made of.
enum class Figure : std::uint8_t { point, circle, box, polygon };

void set_figure(sqlite3_context* context, Figure figure, std::vector<double> numbers) {
  numbers.insert(numbers.begin(), static_cast<int>(figure));
  sqlite3_result_blob64(context, numbers.data(), numbers.size() * sizeof(double), SQLITE_TRANSIENT);
}

// Empty unless the value is that figure.
std::vector<double> numbers_in(sqlite3_value* value, Figure figure) {
  if (sqlite3_value_type(value) != SQLITE_BLOB) return {};
  const auto* bytes = static_cast<const char*>(sqlite3_value_blob(value));
  const std::size_t count = sqlite3_value_bytes(value) / sizeof(double);
  double kind = -1;
  if (count > 1) std::memcpy(&kind, bytes, sizeof kind);
  if (kind != static_cast<int>(figure)) return {};
  std::vector<double> numbers(count - 1);
  std::memcpy(numbers.data(), bytes + sizeof kind, numbers.size() * sizeof(double));
  return numbers;
}

// A polygon may also be made of others' vertices, since a function has only so many arguments.
void define_figure(sqlite3* database, const std::string& name, int arity, Figure figure) {
  const auto make = [figure](sqlite3_context* context, const SqlValues& given) {
    std::vector<double> numbers;
    for (std::size_t i = 0; i < given.values.size(); ++i) {
      const std::vector<double> part = numbers_in(given.values[i], Figure::polygon);
      numbers.insert(numbers.end(), part.begin(), part.end());
      if (part.empty() || figure != Figure::polygon) numbers.push_back(given.number(i));
    }
    if (figure == Figure::polygon && (numbers.empty() || numbers.size() % 2 != 0)) {
      fail(ErrorCode::bad_request, "it takes a longitude and a latitude for each vertex");
    }
    set_figure(context, figure, std::move(numbers));
  };
  define_function(database, name, arity, pure, make);
}

// SQLite keeps the region for as long as the shape is constant.
void set_inside(sqlite3_context* context, const SqlValues& given) {
  const std::vector<double> point = numbers_in(given.values[0], Figure::point);
  if (point.size() != 2) fail(ErrorCode::bad_request, "argument 1 is not a starcat_point");
  const auto* region = static_cast<const Region*>(sqlite3_get_auxdata(context, 1));
  std::unique_ptr<Region> made;
  if (region == nullptr) {
    made = std::make_unique<Region>(shape_in(given.values[1]));
    region = made.get();
  }
  const Vector direction = to_vector(checked_position({point[0], point[1]}));
  sqlite3_result_int(context, region->contains(direction) ? 1 : 0);
  if (made) {
    sqlite3_set_auxdata(context, 1, made.release(),
                        [](void* data) { delete static_cast<Region*>(data); });
  }
}

}  // namespace

void test_inside(sqlite3_context* context, int count, sqlite3_value** values) {
  call_guarded(inside_function, set_inside, context, {{values, static_cast<std::size_t>(count)}});
}

void set_result(sqlite3_context* context, Position point) {
  set_figure(context, Figure::point, {point.lon_deg, point.lat_deg});
}

Shape shape_in(sqlite3_value* value) {
  if (const auto circle = numbers_in(value, Figure::circle); circle.size() == 3) {
    return Cone{checked_position({circle[0], circle[1]}),
                checked_radius(Angle::degrees(circle[2]))};
  }
  if (const auto box = numbers_in(value, Figure::box); box.size() == 4) {
    return Box{{box[0], box[1]}, Angle::degrees(box[2]), Angle::degrees(box[3])};
  }
  const std::vector<double> numbers = numbers_in(value, Figure::polygon);
  if (numbers.empty()) {
    fail(ErrorCode::bad_request, "a shape is a starcat_circle, starcat_box or starcat_polygon");
  }
  Polygon polygon;
  for (std::size_t i = 1; i < numbers.size(); i += 2) {
    polygon.vertices.push_back({numbers[i - 1], numbers[i]});
  }
  return polygon;
}

void define_shapes(sqlite3* database) {
  define_figure(database, "starcat_point", 2, Figure::point);
  define_figure(database, "starcat_circle", 3, Figure::circle);
  define_figure(database, "starcat_box", 4, Figure::box);
  define_figure(database, "starcat_polygon", -1, Figure::polygon);
  define_function(database, std::string(inside_function), 2, pure, set_inside);
  define_function(
      database, "starcat_distance", 4, pure, [](sqlite3_context* context, const SqlValues& given) {
        const Angle angle = separation(to_vector(given.position(0)), to_vector(given.position(2)));
        sqlite3_result_double(context, angle.degrees());
      });
}

}  // namespace starcat::sql
