#include "clients/postgres/values.hpp"

#include <limits>

#include "clients/sql/common/names.hpp"

namespace starcat::postgres {
namespace {

static_assert(FLOAT8PASSBYVAL, "making a datum of a number must not allocate");

// With room for the suffix that tells it from another.
std::string shortened(std::string name) {
  if (name.size() <= longest_name) return name;
  const int room = static_cast<int>(longest_name) - 5;
  name.resize(pg_encoding_mbcliplen(PG_UTF8, name.c_str(), static_cast<int>(name.size()), room));
  return name;
}

}  // namespace

std::string folded(std::string_view name) {
  std::string lower(name);
  for (char& letter : lower) letter = static_cast<char>(pg_ascii_tolower(letter));
  return lower;
}

std::vector<sql::TableColumn> attached_columns(const protocol::CatalogStatus& catalog) {
  std::vector<sql::TableColumn> columns = sql::table_columns(catalog.columns);
  std::erase_if(columns, [](const sql::TableColumn& column) { return column.is_hidden(); });
  std::vector<std::string> taken = {"tableoid", "xmin", "xmax", "cmin", "cmax", "ctid"};
  for (sql::TableColumn& column : columns) {
    column.sql_name = sql::claim_name(taken, shortened(folded(column.sql_name)));
  }
  // The Kit's objid is an INT4, and so are the arguments of its users' functions.
  const std::uint64_t most = std::numeric_limits<std::int32_t>::max();
  if (catalog.rows <= most) columns.front().info.type = ColumnType::int32;
  return columns;
}

SqlType sql_type(ColumnType type) {
  switch (type) {
    case ColumnType::boolean: return {BOOLOID, "boolean"};
    case ColumnType::int16: return {INT2OID, "smallint"};
    case ColumnType::int32: return {INT4OID, "integer"};
    case ColumnType::int64: return {INT8OID, "bigint"};
    case ColumnType::float32: return {FLOAT4OID, "real"};
    case ColumnType::float64: return {FLOAT8OID, "double precision"};
    default: return {TEXTOID, "pg_catalog.text"};
  }
}

bool describes(const FormData_pg_attribute& attribute, const sql::TableColumn& column) {
  return attribute.atttypid == sql_type(column.info.type).oid &&
         utf8_of(NameStr(attribute.attname)) == column.sql_name;
}

std::string_view utf8_of(const char* characters) {
  return run_postgres([characters]() -> const char* {
    return pg_server_to_any(characters, static_cast<int>(strlen(characters)), PG_UTF8);
  });
}

std::string_view utf8_of(Datum text_value) {
  return utf8_of(run_postgres([text_value] { return TextDatumGetCString(text_value); }));
}

Datum text_datum(std::string_view utf8) {
  return run_postgres([utf8] {
    const int length = static_cast<int>(utf8.size());
    const char* converted = pg_any_to_server(utf8.data(), length, PG_UTF8);
    return PointerGetDatum(converted == utf8.data() ? cstring_to_text_with_len(converted, length)
                                                    : cstring_to_text(converted));
  });
}

const char* server_string(const std::string& utf8) {
  return run_postgres([&]() -> const char* {
    return pg_any_to_server(utf8.c_str(), static_cast<int>(utf8.size()), PG_UTF8);
  });
}

Datum datum_of(const Column& column, std::size_t row, ColumnType declared) {
  switch (declared) {
    case ColumnType::boolean: return BoolGetDatum(column.integer(row) != 0);
    case ColumnType::int16: return Int16GetDatum(static_cast<int16>(column.integer(row)));
    case ColumnType::int32: return Int32GetDatum(static_cast<int32>(column.integer(row)));
    case ColumnType::int64: return Int64GetDatum(column.integer(row));
    case ColumnType::float32: return Float4GetDatum(static_cast<float>(column.real(row)));
    case ColumnType::float64: return Float8GetDatum(column.real(row));
    default: return text_datum(column.text(row));
  }
}

std::int64_t integer_in(Datum value, Oid type) {
  if (type == INT2OID) return DatumGetInt16(value);
  return type == INT4OID ? DatumGetInt32(value) : DatumGetInt64(value);
}

double number_in(Datum value, Oid type) {
  if (is_sql_integer(type)) return static_cast<double>(integer_in(value, type));
  return type == FLOAT4OID ? DatumGetFloat4(value) : DatumGetFloat8(value);
}

}  // namespace starcat::postgres
