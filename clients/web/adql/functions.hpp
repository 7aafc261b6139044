#pragma once

#include "clients/sql/database/database.hpp"

namespace starcat::adql {

// Those that a translation, or the formula of a published column, may call.
void define_functions(sql::Database& database);

}  // namespace starcat::adql
