// Catalogues as tables, under their own names and under those of the archives.
#pragma once

#include <memory>

#include "protocol/status.hpp"
#include "store/table/table.hpp"

namespace starcat::web {

// How VizieR prints a value. With no width, it is as short as loses nothing.
struct Format {
  int width = 0, decimals = 0;
};

struct PublishedColumn {
  // The name by which requests know it, if it is a column of the catalogue as it is; else empty.
  std::string_view source() const;

  ColumnInfo info;
  std::vector<std::string> sources = {};
  std::string formula = "{0}";  // in SQL, with {0} for the first source and so on
  Format format = {};
  bool is_principal = true;
  std::string stand_in = {};  // for a value that the catalogue lacks: the note that says so
  std::string xtype = {};     // that an upload gave it
};

struct PublishedTable {
  // By exact name, else ignoring letter case. Null if there is none.
  const PublishedColumn* find(std::string_view column) const;
  // The one that is `source` as it is.
  const PublishedColumn* with_source(std::string_view source) const;

  std::string schema, name;
  bool is_qualified = false;  // queries usually write the schema too
  std::string description = {};
  std::vector<PublishedColumn> columns = {};
  // One of these holds the rows.
  std::shared_ptr<const protocol::CatalogStatus> catalog = {};
  std::shared_ptr<const Table> rows = {};
  bool is_listed = true;  // not if it is answered from another release
  std::string note = {};  // for whoever reads it
};

using TableList = std::vector<const PublishedTable*>;
TableList list_of(std::initializer_list<std::span<const PublishedTable>> groups);

// Throws damaged, with the reason, if the catalogue is disabled.
void require_served(const protocol::CatalogStatus& catalog);

// Each catalogue under its own name, then under the archives'.
std::vector<PublishedTable> publish(const std::vector<protocol::CatalogStatus>& catalogs);
PublishedTable publish_rows(std::string schema, std::string name, Table rows);

// The catalogue's own position, or where its motion puts it at epoch 2000.
PublishedColumn at_epoch_2000(const protocol::CatalogStatus& catalog, std::string name, bool is_ra);

inline constexpr std::string_view own_schema = "starcat", vizier_schema = "vizier";

}  // namespace starcat::web
