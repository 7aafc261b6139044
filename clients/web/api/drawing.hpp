// An answer laid flat, so that the page needs no geometry of the sphere. A point is [east, north]
// in arcseconds, on the tangent plane about the target. That stays put as the pointing moves.
#pragma once

#include "clients/web/api/answers.hpp"

namespace starcat::api {

class Drawing {
 public:
  // Borrows the answer, which must have outlines. The target is ICRS.
  Drawing(const protocol::GuideStars& answer, Position target);

  // The instrument, its stars and the Moon.
  Json figures() const;
  // For the brightest stars in view, and some way beyond it.
  protocol::Search sky_search(const std::string& catalog) const;
  // What that found, each with the reasons for which the answer rejects it.
  Json sky(const Table& stars) const;

 private:
  PlanePoint place(Vector direction) const;
  double reach_arcsec() const;
  double north_deg() const;
  // A point for a direction, and a list for a list, however deep.
  Json flat(Vector direction) const;
  template <typename Item>
  Json flat(const std::vector<Item>& items) const;

  const protocol::GuideStars& answer_;
  TangentPlane plane_;
  Vector pointing_;
};

}  // namespace starcat::api
