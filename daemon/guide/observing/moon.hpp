// The stars that the Moon hides during one exposure.
#pragma once

#include "daemon/guide/observing/exposure.hpp"

namespace starcat::guide {

class MoonPath {
 public:
  // `reach` is how far from the target, which is ICRS, a guide star can be.
  MoonPath(const Exposure& exposure, Vector target, Angle reach);

  // At the start. Absent unless there is a site or a time; with no site it may be a degree off.
  const std::optional<Cone>& disc() const { return disc_; }
  // Whether `hides` can be true. It takes a site.
  bool is_in_reach() const { return !path_.empty(); }
  // At any time in the exposure, or within the error of the ephemeris of it.
  bool hides(Vector star) const;

 private:
  std::optional<Cone> disc_;
  std::vector<Vector> path_;
  double radius_ = 0;  // the greatest, as a chord
};

}  // namespace starcat::guide
