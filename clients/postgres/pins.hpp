// What the running statement holds. A statement is all that one message of a client's sets off, as
// for statement_timestamp(). C++ side.
#pragma once

#include "clients/postgres/source.hpp"

namespace starcat::postgres {

// The generation of the table's catalogue that this statement has read, or that an open cursor is
// reading, or else the one being served. Throws `replaced` if another process of the statement has
// read another, bad_request if the table is not ours, and as `served_catalog` does.
std::shared_ptr<ServedCatalog> pin(Oid table);

// The next `pin` of each table starts afresh. It fails in no way, and so serves either side.
void forget_pins();

sql::TablesInView& tables_in_view();

}  // namespace starcat::postgres
