#include "clients/web/tap/schema.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "clients/web/adql/spelling.hpp"
#include "store/formats/decoding/strings.hpp"
#include "store/formats/votable/xml.hpp"

namespace starcat::tap {
namespace {

// A table of text and integers, filled a row at a time.
struct SchemaTable {
  // A name that ends in # is of integers.
  SchemaTable(std::string called, std::string about, std::string_view columns)
      : name(std::move(called)), description(std::move(about)) {
    while (!columns.empty()) {
      std::string_view column = formats::take_word(columns);
      const bool is_number = column.ends_with('#');
      column.remove_suffix(is_number ? 1 : 0);
      rows.columns.emplace_back(
          ColumnInfo{std::string(column), is_number ? ColumnType::int32 : ColumnType::text});
    }
  }

  // Empty text is null, in a column of either kind.
  void add(const auto&... values) {
    auto column = rows.columns.begin();
    (add_to(*column++, values), ...);
  }
  static void add_to(Column& column, std::size_t number) {
    column.add_integer(static_cast<std::int64_t>(number));
  }
  static void add_to(Column& column, std::string_view text) {
    text.empty() ? column.add_null() : column.add_text(text);
  }

  std::string name, description;
  Table rows;
};

class Description {
 public:
  std::vector<web::PublishedTable> published() const {
    std::vector<web::PublishedTable> all;
    for (const SchemaTable* table : {&schemas_, &tables_, &columns_, &keys_, &key_columns_}) {
      all.push_back(web::publish_rows(std::string(tap_schema), table->name, table->rows));
      all.back().description = table->description;
    }
    return all;
  }

  void add(const web::PublishedTable& table) {
    if (std::exchange(last_schema_, table.schema) != table.schema) {
      schemas_.add(table.schema, "", "", schemas_.rows.rows() + 1);
    }
    const std::string name = adql::spelled_table(table);
    tables_.add(table.schema, name, "table", "", table.description, tables_.rows.rows() + 1);
    std::size_t place = 0;
    for (const web::PublishedColumn& column : table.columns) {
      const ColumnInfo& info = column.info;
      columns_.add(name, adql::spelled_name(info.name), votable_datatype(info.type),
                   info.type == ColumnType::text ? "*" : "", "", "", info.description, "",
                   info.unit, info.ucd, is_indexed(table, column), column.is_principal,
                   table.schema == tap_schema, ++place);
    }
  }

  void add(const ForeignKey& key) {
    const std::string id = fmt::format("{}_{}", key.from_table, key.from_column);
    keys_.add(id, fmt::format("{}.{}", tap_schema, key.from_table),
              fmt::format("{}.{}", tap_schema, key.target_table), "", "");
    key_columns_.add(id, key.from_column, key.target_column);
  }

 private:
  SchemaTable schemas_{"schemas", "The schemas", "schema_name utype description schema_index#"};
  SchemaTable tables_{"tables", "The tables",
                      "schema_name table_name table_type utype description table_index#"};
  SchemaTable columns_{"columns", "The columns of each table",
                       "table_name column_name datatype arraysize xtype size# description utype "
                       "unit ucd indexed# principal# std# column_index#"};
  SchemaTable keys_{"keys", "The foreign keys", "key_id from_table target_table description utype"};
  SchemaTable key_columns_{"key_columns", "The columns of each foreign key",
                           "key_id from_column target_column"};
  std::string last_schema_;
};

}  // namespace

std::vector<web::PublishedTable> schema_tables(std::span<const web::PublishedTable> served) {
  Description description;
  const std::vector<web::PublishedTable> own = description.published();
  for (const web::PublishedTable* table : by_schema(web::list_of({served, own}))) {
    description.add(*table);
  }
  for (const ForeignKey& key : foreign_keys) description.add(key);
  return description.published();
}

web::TableList by_schema(web::TableList tables) {
  std::erase_if(tables, [](const web::PublishedTable* table) { return !table->is_listed; });
  std::map<std::string, std::size_t> places;
  for (const web::PublishedTable* table : tables) places.emplace(table->schema, places.size());
  std::ranges::stable_sort(tables, {}, [&](const auto* table) { return places.at(table->schema); });
  return tables;
}

bool is_indexed(const web::PublishedTable& table, const web::PublishedColumn& column) {
  return table.catalog && formats::is_one_of(column.source(), "id ra dec mag");
}

}  // namespace starcat::tap
