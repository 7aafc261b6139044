#include "clients/sql/binding.hpp"

#include <algorithm>
#include <atomic>
#include <charconv>

#include "store/error.hpp"

SQLITE_EXTENSION_INIT1

namespace starcat::sql {
namespace {

struct NamedFunction {
  std::string name;
  Function function;
};

void call(sqlite3_context* context, int count, sqlite3_value** values) {
  const auto& [name, function] = *static_cast<NamedFunction*>(sqlite3_user_data(context));
  call_guarded(name, function, context, {{values, static_cast<std::size_t>(count)}});
}

}  // namespace

void use_sqlite(const sqlite3_api_routines* routines) {
  const sqlite3_api_routines* in_use = nullptr;
  if (!std::atomic_ref(sqlite3_api).compare_exchange_strong(in_use, routines) &&
      in_use != routines) {
    fail(ErrorCode::bad_request, "another copy of SQLite in this program has loaded starcat");
  }
  if (sqlite3_libversion_number() < 3'038'000) {
    fail(ErrorCode::bad_request, "starcat needs SQLite 3.38 or later, and this is {}",
         sqlite3_libversion());
  }
}

void check(sqlite3* database, int status) {
  if (status != SQLITE_OK) throw Error(ErrorCode::bad_request, sqlite3_errmsg(database));
}

std::string_view declared_type(ColumnType type) {
  if (is_integer(type)) return "INTEGER";
  return is_real(type) ? "REAL" : "TEXT";
}

double widened(const Column& column, std::size_t row) {
  double value = column.real(row);
  if (column.type() == ColumnType::float32) {
    char digits[32];
    const auto written = std::to_chars(digits, std::end(digits), static_cast<float>(value));
    std::from_chars(digits, written.ptr, value);
  }
  return value;
}

void set_result(sqlite3_context* context, const Column& column, std::size_t row) {
  if (column.is_null(row)) {
    sqlite3_result_null(context);
  } else if (is_real(column.type())) {
    sqlite3_result_double(context, widened(column, row));
  } else if (is_integer(column.type())) {
    sqlite3_result_int64(context, column.integer(row));
  } else {
    set_result(context, column.text(row));
  }
}

void set_result(sqlite3_context* context, std::string_view text) {
  sqlite3_result_text64(context, text.data(), text.size(), SQLITE_TRANSIENT, SQLITE_UTF8);
}

bool is_number(sqlite3_value* value) {
  const int type = sqlite3_value_numeric_type(value);
  return type == SQLITE_FLOAT || type == SQLITE_INTEGER;
}

std::string_view text_of(sqlite3_value* value) {
  const auto* text = reinterpret_cast<const char*>(sqlite3_value_text(value));
  if (text == nullptr) return "";
  return {text, static_cast<std::size_t>(sqlite3_value_bytes(value))};
}

bool SqlValues::any_null() const {
  return std::any_of(values.begin(), values.end(),
                     [](sqlite3_value* value) { return sqlite3_value_type(value) == SQLITE_NULL; });
}

double SqlValues::number(std::size_t index) const {
  if (is_number(values[index])) return sqlite3_value_double(values[index]);
  fail(ErrorCode::bad_request, "argument {} is '{}', which is not a number", index + 1,
       text(index));
}

Arguments SqlValues::as(Signature signature) const {
  Arguments given;
  if (signature.has_text) given.text = text(0);
  const std::size_t first = signature.arity() - signature.numbers;
  for (std::size_t i = 0; i < signature.numbers; ++i) given.numbers.at(i) = number(first + i);
  return given;
}

void call_guarded(std::string_view name, const Function& function, sqlite3_context* context,
                  const SqlValues& arguments) {
  try {
    if (!arguments.any_null()) function(context, arguments);
  } catch (const std::exception& error) {
    sqlite3_result_error(context, fmt::format("{}: {}", name, error.what()).c_str(), -1);
  }
}

void define_function(sqlite3* database, const std::string& name, int arity, int flags,
                     Function function) {
  const auto destroy = [](void* named) { delete static_cast<NamedFunction*>(named); };
  check(database, sqlite3_create_function_v2(database, name.c_str(), arity, flags | SQLITE_UTF8,
                                             new NamedFunction{name, std::move(function)}, call,
                                             nullptr, nullptr, destroy));
}

}  // namespace starcat::sql
