// The YAML with which astropy describes a table: the header of ECSV, and comments in FITS.
#pragma once

#include "store/formats/decoding/cells.hpp"

namespace starcat::formats {

// Gives the columns of each SkyCoord the keywords "system", "equinox" and "epoch". The header must
// have its file, its columns and its other keywords.
void add_astropy_frames(const std::string& yaml, TableHeader& header);

// Gives the columns whatever description, unit and UCD they lack. Faulty YAML gives none.
void add_astropy_descriptions(const std::string& yaml, std::vector<TextColumn>& columns);

}  // namespace starcat::formats
