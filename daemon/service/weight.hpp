// Guesses what a request will cost from its size and the number of stars where it looks. A wrong
// guess changes who waits, never the answer.
#pragma once

#include "daemon/service/service.hpp"
#include "store/catalog/catalog.hpp"

namespace starcat {

Weight weight_of(const Catalog& catalog, const protocol::Search& search);
Weight weight_of(const Catalog& catalog, const protocol::Nearest& nearest);
Weight weight_of(const Catalog& catalog, const protocol::Get& get);
Weight weight_of(const Catalog& catalog, const protocol::Crossmatch& crossmatch);
// `configured` are the instruments that a request may name.
Weight weight_of(const Catalog& catalog, const protocol::Guide& guide,
                 std::span<const protocol::Instrument> configured);

}  // namespace starcat
