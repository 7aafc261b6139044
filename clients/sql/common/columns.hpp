// A catalogue as a table: objid, its own columns, then cx, cy, cz and the hidden ones.
#pragma once

#include "store/table/column.hpp"

namespace starcat::sql {

struct TableColumn {
  // The roles from `ra` on are those that bound a part of the sky.
  enum Role : std::uint8_t {
    objid,
    id,
    magnitude,
    rank,
    nearness,
    other,
    ra,
    dec,
    cx,
    cy,
    cz,
    point
  };

  bool is_hidden() const { return role == rank || role == nearness || role == point; }
  // Worked out from the position, and not fetched.
  bool is_derived() const { return role >= cx; }

  std::string sql_name;
  Role role = other;
  ColumnInfo info = {};  // as requests know it
};

std::vector<TableColumn> table_columns(const std::vector<ColumnInfo>& own);

}  // namespace starcat::sql
