// Points and shapes as values of SQL, which holds them as blobs. Angles are ICRS degrees.
#pragma once

#include "clients/sql/binding.hpp"
#include "store/sky/shape.hpp"

namespace starcat::sql {

// starcat_inside(point, shape) is 1 or 0. On a catalogue's own position it becomes a constraint of
// this kind.
inline constexpr std::string_view inside_function = "starcat_inside";
inline constexpr int inside_constraint = SQLITE_INDEX_CONSTRAINT_FUNCTION;
void test_inside(sqlite3_context* context, int count, sqlite3_value** values);

void set_result(sqlite3_context* context, Position point);
// Throws bad_request for any value but a shape.
Shape shape_in(sqlite3_value* value);

// starcat_point, starcat_circle, starcat_box, starcat_polygon, starcat_inside and starcat_distance.
void define_shapes(sqlite3* database);

}  // namespace starcat::sql
