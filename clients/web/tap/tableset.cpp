#include <utility>

#include "clients/web/adql/spelling.hpp"
#include "clients/web/tap/schema.hpp"
#include "clients/web/tap/vosi.hpp"
#include "clients/web/tap/xml.hpp"
#include "store/error.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::tap {
namespace {

std::string root_element(std::string_view name, const std::string& contents, bool as_esa) {
  return fmt::format(
      "<vosi:{0} xmlns:vosi=\"http://www.ivoa.net/xml/VOSITables/v1.0\" {1} "
      "{2}{3}>\n{4}</vosi:{0}>\n",
      name, data_service_namespace, xsi_namespace,
      as_esa ? R"( xmlns:esatapplus="http://esa.int/xml/EsaTapPlus")" : "", contents);
}

std::string column_element(const web::PublishedTable& table, const web::PublishedColumn& column,
                           bool as_esa) {
  const ColumnInfo& info = column.info;
  return fmt::format(
      "<column std=\"{}\"{}>\n{}{}{}{}<dataType xsi:type=\"vs:VOTableType\"{}>{}</dataType>\n{}{}"
      "</column>\n",
      table.schema == tap_schema, as_esa ? R"( esatapplus:flags="0")" : "",
      element("name", adql::spelled_name(info.name)), element("description", info.description),
      element("unit", info.unit), element("ucd", info.ucd),
      info.type == ColumnType::text ? R"( arraysize="*")" : "", votable_datatype(info.type),
      element("flag", is_indexed(table, column) ? "indexed" : ""),
      element("flag", column.is_principal ? "principal" : ""));
}

std::string table_contents(const web::PublishedTable& table, bool with_columns, bool as_esa) {
  std::string text =
      element("name", as_esa ? adql::spelled_name(table.name) : adql::spelled_table(table)) +
      element("description", table.description);
  if (!with_columns) return text;
  for (const web::PublishedColumn& column : table.columns) {
    text += column_element(table, column, as_esa);
  }
  for (const ForeignKey& key : foreign_keys) {
    if (table.schema != tap_schema || table.name != key.from_table || as_esa) continue;
    text += fmt::format(
        "<foreignKey>\n<targetTable>{}.{}</targetTable>\n<fkColumn>\n{}{}</fkColumn>\n"
        "</foreignKey>\n",
        tap_schema, key.target_table, element("fromColumn", key.from_column),
        element("targetColumn", key.target_column));
  }
  return text;
}

std::string schema_element(std::string_view name, const std::string& tables) {
  return fmt::format("<schema>\n{}{}</schema>\n", element("name", name), tables);
}

std::string table_element(const web::PublishedTable& table, bool with_columns, bool as_esa) {
  return "<table type=\"table\">\n" + table_contents(table, with_columns, as_esa) + "</table>\n";
}

}  // namespace

std::string tableset(std::span<const web::PublishedTable> served, bool with_columns, bool as_esa) {
  const std::vector<web::PublishedTable> own = schema_tables(served);
  const web::TableList tables = by_schema(web::list_of({served, own}));
  std::string schemas, members;
  for (std::size_t i = 0; i < tables.size(); ++i) {
    members += table_element(*tables[i], with_columns, as_esa);
    if (i + 1 == tables.size() || tables[i + 1]->schema != tables[i]->schema) {
      schemas += schema_element(tables[i]->schema, std::exchange(members, ""));
    }
  }
  return root_element("tableset", schemas, as_esa);
}

std::string one_table(std::span<const web::PublishedTable> served, std::string_view name,
                      bool as_esa) {
  const std::vector<web::PublishedTable> own = schema_tables(served);
  for (const web::PublishedTable* table : web::list_of({served, own})) {
    if (!equal_ignoring_case(name, adql::spelled_table(*table)) &&
        !equal_ignoring_case(name, table->schema + '.' + adql::spelled_name(table->name))) {
      continue;
    }
    if (!as_esa) return root_element("table", table_contents(*table, true, false), false);
    return root_element("tableset",
                        schema_element(table->schema, table_element(*table, true, true)), true);
  }
  fail(ErrorCode::not_found, "there is no table {}", formats::excerpt(name));
}

}  // namespace starcat::tap
