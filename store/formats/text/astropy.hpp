// The YAML with which astropy describes a table: the header of ECSV, and comments in FITS.
#pragma once

#include "store/formats/reader.hpp"

namespace starcat::formats {

// Gives the columns of each SkyCoord the keywords "system" and "equinox". The header must have its
// file, its columns and its other keywords.
void add_astropy_frames(const std::string& yaml, TableHeader& header);

}  // namespace starcat::formats
