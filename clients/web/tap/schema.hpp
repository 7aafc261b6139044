// TAP_SCHEMA: the tables that describe the tables.
#pragma once

#include "clients/web/tables/published.hpp"

namespace starcat::tap {

inline constexpr std::string_view tap_schema = "TAP_SCHEMA";

// Between two tables of TAP_SCHEMA.
struct ForeignKey {
  std::string_view from_table, from_column, target_table, target_column;
};

inline constexpr ForeignKey foreign_keys[] = {
    {"tables", "schema_name", "schemas", "schema_name"},
    {"columns", "table_name", "tables", "table_name"},
    {"keys", "from_table", "tables", "table_name"},
    {"keys", "target_table", "tables", "table_name"},
    {"key_columns", "key_id", "keys", "key_id"},
};

// The five, which describe those of `served` that are listed, and themselves.
std::vector<web::PublishedTable> schema_tables(std::span<const web::PublishedTable> served);

// The tables that are listed, with those of a schema together.
web::TableList by_schema(web::TableList tables);
bool is_indexed(const web::PublishedTable& table, const web::PublishedColumn& column);

}  // namespace starcat::tap
