// Astropy used to write a masked real into FITS as 1e20, and not say so. No angle or magnitude can
// be that large, but a column density or a mass can.
#pragma once

#include "store/table/table.hpp"

namespace starcat::ingest {

// The columns in which 1e20 can only stand for null. A note names the others that hold it.
std::vector<std::size_t> find_filled_columns(const Table& rows, std::vector<std::string>& notes);

void null_fill(Column& column);

}  // namespace starcat::ingest
