// Between the sky and the pixels of one image, by WCSLIB.
#pragma once

#include <memory>

#include "clients/image/headers.hpp"
#include "store/sky/region.hpp"
#include "store/sky/source_frame.hpp"

struct wcsprm;

namespace starcat::image {

// As FITS counts: the centre of the first pixel is (1, 1).
struct Pixel {
  double x = 0, y = 0;
};

// For one thread at a time.
class PixelMap {
 public:
  // The image is taken to reach `margin` pixels further on each side. Only a WCS in apparent
  // coordinates uses the date. Throws bad_input, naming what is wrong with the header.
  PixelMap(const ImageHeader& header, double margin, std::optional<JulianYear> date,
           std::vector<std::string>& notes);

  // Where an ICRS position falls, if that is on the image.
  std::optional<Pixel> locate(Position position) const;
  // ICRS, about the image's centre. It holds the whole image.
  const Ring& cover() const { return cover_; }
  // ICRS. Those that are off the sky are left out.
  std::vector<Position> corners() const;

  // Whether both were made from the same WCS and size.
  bool is_like(const PixelMap& other) const;

 private:
  // As fractions of the width and the height.
  Pixel pixel_at(double across, double up) const;
  std::optional<Position> to_sky(Pixel pixel) const;
  std::optional<Pixel> to_pixel(Position position) const;
  Ring find_cover() const;
  void check_inverse() const;

  std::string cards_;
  std::shared_ptr<wcsprm> wcs_;  // of the two celestial axes
  SourceConverter frame_{Frame::icrs};
  bool is_supergalactic_ = false;
  Pixel low_, high_;
  Ring cover_;
};

}  // namespace starcat::image
