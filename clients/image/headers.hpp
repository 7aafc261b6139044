// The headers of the images in a file. No pixel is decoded.
#pragma once

#include <vector>

#include "store/formats/fits/fits_unit.hpp"

namespace starcat::image {

struct ImageHeader {
  // The keyword's value here, or else in the primary header. Empty if neither has it.
  std::string inherited(const std::string& key) const;
  // Pixels along an axis, counted from 1. It is 0 if the header does not say.
  std::size_t size(std::size_t axis) const;

  std::size_t hdu = 0;  // the primary is 0
  formats::FitsUnit own, primary;
};

// Of FITS, gzipped or not, with tile-compressed images or the headers that FITS_LDAC keeps; or of a
// bare header, with or without line ends. Tables are passed over. Throws bad_input.
std::vector<ImageHeader> read_image_headers(formats::ByteStream& stream);

}  // namespace starcat::image
