// What FITS keywords say of the frame and the epoch of a table's positions.
#pragma once

#include "store/formats/fits/fits_unit.hpp"
#include "store/formats/reader.hpp"

namespace starcat::formats {

// `outer` is the primary header, or that of the image from which an LDAC table was made. The
// table's header must have its columns.
void add_fits_frame(const FitsUnit& table, const FitsUnit& outer, TableHeader& header);

}  // namespace starcat::formats
