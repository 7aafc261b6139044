// Values that astropy writes where there is none. It used to write a masked real into FITS as 1e20,
// and not say so: no angle, magnitude, velocity or temperature can be that large, but a column
// density or a mass can. It may also leave a masked value as it is, and add the mask as a column.
#pragma once

#include "store/table/table.hpp"

namespace starcat::ingest {

// The columns in which 1e20 can only stand for null. A note names the others that hold it.
std::vector<std::size_t> find_filled_columns(const Table& rows, std::vector<std::string>& notes);

void null_fill(Column& column);

// Nulls the values of `x` where `x.mask` is true.
void apply_masks(Table& rows);

}  // namespace starcat::ingest
