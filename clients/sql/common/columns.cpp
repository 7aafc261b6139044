#include "clients/sql/common/columns.hpp"

#include "clients/sql/common/names.hpp"
#include "protocol/search.hpp"

namespace starcat::sql {
namespace {

TableColumn::Role role_of(std::string_view name) {
  if (name == "id") return TableColumn::id;
  if (name == "ra") return TableColumn::ra;
  if (name == "dec") return TableColumn::dec;
  return name == "mag" ? TableColumn::magnitude : TableColumn::other;
}

}  // namespace

std::vector<TableColumn> table_columns(const std::vector<ColumnInfo>& own) {
  using Role = TableColumn::Role;
  std::vector<std::string> taken = reserved_column_names();
  std::vector<TableColumn> columns = {
      {"objid", Role::objid, {protocol::row_column, ColumnType::int64}}};
  for (const ColumnInfo& info : own) {
    columns.push_back({claim_name(taken, info.name), role_of(info.name), info});
  }
  columns.insert(columns.end(), {{"cx", Role::cx},
                                 {"cy", Role::cy},
                                 {"cz", Role::cz},
                                 {point_column, Role::point},
                                 {rank_column, Role::rank, {"mag"}},
                                 {nearness_column, Role::nearness, {protocol::row_column}}});
  return columns;
}

}  // namespace starcat::sql
