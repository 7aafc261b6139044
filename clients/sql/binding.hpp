// SQLite's values and functions, in C++ terms.
#pragma once

#include <sqlite3ext.h>

#include <functional>
#include <span>

#include "clients/sql/common/arguments.hpp"
#include "clients/sql/common/names.hpp"
#include "store/table/column.hpp"

// sqlite3ext.h routes every call through this table, which belongs to the program's own SQLite.
SQLITE_EXTENSION_INIT3

namespace starcat::sql {

// Comes before any other use of SQLite. Throws bad_request if that is too old.
void use_sqlite(const sqlite3_api_routines* routines);

// Throws bad_request, with SQLite's own words, unless `status` is SQLITE_OK.
void check(sqlite3* database, int status);

// INTEGER, REAL or TEXT.
std::string_view declared_type(ColumnType type);

// A float32 becomes the double that is written the same, so that `j_m = 12.345` can be true.
double widened(const Column& column, std::size_t row);
void set_result(sqlite3_context* context, const Column& column, std::size_t row);
void set_result(sqlite3_context* context, std::string_view text);

// Text that spells a number counts as one, and becomes one.
bool is_number(sqlite3_value* value);
std::string_view text_of(sqlite3_value* value);

struct SqlValues {
  bool any_null() const;
  // Throws bad_request, quoting the value, if it is not a number.
  double number(std::size_t index) const;
  // Of this value and the next. Throws bad_request if that is off the sphere.
  Position position(std::size_t index) const {
    return checked_position({number(index), number(index + 1)});
  }
  std::string_view text(std::size_t index) const { return text_of(values[index]); }
  // All of them, as one of the Kit's functions takes them. Throws as `number` does.
  Arguments as(Signature signature) const;

  std::span<sqlite3_value*> values;
};

// Sets the context's result, or throws to fail the statement. It is not called if an argument is
// NULL: the result is then NULL.
using Function = std::function<void(sqlite3_context*, const SqlValues&)>;

// The flags of a function that depends on its arguments alone.
inline constexpr int pure = SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS;

// As SQLite calls a Function: what it throws becomes the statement's error, after its name.
void call_guarded(std::string_view name, const Function& function, sqlite3_context* context,
                  const SqlValues& arguments);
void define_function(sqlite3* database, const std::string& name, int arity, int flags,
                     Function function);

}  // namespace starcat::sql
