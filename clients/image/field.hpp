// The stars that fall on the images of a file.
#pragma once

#include "clients/image/pixel_map.hpp"
#include "protocol/paging.hpp"

namespace starcat::image {

struct FieldOptions {
  std::optional<std::string> hdu;  // a number or an EXTNAME; else every image that has a WCS
  double margin_pixels = 0;
  std::optional<JulianYear> epoch;  // in place of the exposure's date
};

struct Chip {
  std::size_t hdu;
  PixelMap map;
};

struct Field {
  std::vector<Chip> chips;  // one or more
  std::optional<JulianYear> epoch;
  std::vector<std::string> notes;
};

// "-" is standard input. Throws bad_input, naming the file and the cause.
Field read_field(const std::filesystem::path& file, const FieldOptions& options);

// Asks for `search`, with the field's shape and epoch in place of its own. Pages gain x_pixel and
// y_pixel, and for several chips hdu: a star on two has two rows. They end once they have passed
// the limit, which the last may exceed.
void for_each_page(protocol::Responder& responder, const Field& field, protocol::Search search,
                   const protocol::PageSink& sink);

}  // namespace starcat::image
