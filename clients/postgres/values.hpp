// A catalogue's names, types and values as PostgreSQL has them. All of it is C++ side.
#pragma once

#include "clients/postgres/server.hpp"
#include "clients/sql/common/columns.hpp"
#include "protocol/status.hpp"

namespace starcat::postgres {

inline constexpr std::size_t longest_name = NAMEDATALEN - 1;  // in bytes

// As the server reads a name that is not in quotes.
std::string folded(std::string_view name);

// The columns of the catalogue's table, under names that need no quotes for their case.
std::vector<sql::TableColumn> attached_columns(const protocol::CatalogStatus& catalog);

struct SqlType {
  Oid oid;
  const char* name;
};
SqlType sql_type(ColumnType type);

// Whether that is how the column would be declared.
bool describes(const FormData_pg_attribute& attribute, const sql::TableColumn& column);

// Text is UTF-8 on our side, and in the database's encoding on the other. What these give is in the
// current memory context, unless it is what they were given.
std::string_view utf8_of(const char* characters);
std::string_view utf8_of(Datum text_value);
Datum text_datum(std::string_view utf8);
const char* server_string(const std::string& utf8);

// The value must not be null.
Datum datum_of(const Column& column, std::size_t row, ColumnType declared);

constexpr bool is_sql_integer(Oid type) {
  return type == INT2OID || type == INT4OID || type == INT8OID;
}
constexpr bool is_sql_real(Oid type) { return type == FLOAT4OID || type == FLOAT8OID; }
// These two call nothing, and so serve either side. The first is for an integer of any width, and
// the second for that or a real.
std::int64_t integer_in(Datum value, Oid type);
double number_in(Datum value, Oid type);

}  // namespace starcat::postgres
