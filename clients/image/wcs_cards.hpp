// What a header says of where its pixels are, put so that WCSLIB reads it as it was meant. WCSLIB
// passes over a card that it cannot read, and takes a default in its place.
#pragma once

#include "clients/image/headers.hpp"

namespace starcat::image {

// Whether it names celestial axes, or has the plate solution of the Digitized Sky Survey.
bool has_wcs(const ImageHeader& header);

// Those of the primary WCS alone. Throws bad_input, naming the card at fault; a doubt gets a note.
std::string wcs_cards(const ImageHeader& header, std::vector<std::string>& notes);

}  // namespace starcat::image
