// The names that starcat adds to SQL. X stands for a catalogue's name.
#pragma once

#include "clients/sql/session.hpp"

namespace starcat::sql {

// fG2Ra, starcat_circle and the rest, which need no catalogue.
void define_helpers(sqlite3* database);
// fTarget2Ra and fTarget2Dec.
void define_targets(sqlite3* database, const std::shared_ptr<Session>& session);
// The table X.
void define_catalog_table(sqlite3* database, const SharedCatalog& attached);
// fXGetNearbyObjEq and the others that give rows.
void define_search_functions(sqlite3* database, const SharedCatalog& attached);
// fXGetNearestObjIDEq.
void define_nearest(sqlite3* database, const SharedCatalog& attached);

}  // namespace starcat::sql
