// One target, and the Moon and planets, as they look from one place and time.
#pragma once

#include <erfa.h>

#include <optional>

#include "store/sky/local/ephemeris.hpp"
#include "store/sky/local/site.hpp"
#include "store/sky/shape.hpp"

namespace starcat {

// Directions are good to 0.1 arcsec. UT1 is taken to be UTC, which may turn the sky by 14 arcsec
// about its pole. `seconds` count from its time, for up to a day.
class LocalSky {
 public:
  // With no site, it is the view from the Earth's centre. All must have been checked.
  LocalSky(Position target, double unix_time_s, std::optional<Site> site,
           std::optional<Air> air = {});

  // With no site, only `north_deg` means anything. With air, the target is where it appears. The
  // parallactic angle is not wrapped, so that it changes smoothly with time.
  Aspect aspect(double seconds = 0) const;

  // Where an ICRS direction appears through aberration and air, on the plane about where the
  // target appears. The zenith keeps its position angle. Needs a site and air.
  PlanePoint as_observed(Vector direction) const;

  // Where it is among the catalogue's stars, within 20 arcsec.
  Cone moon(double seconds = 0) const;
  // The share of its disc that is lit.
  double moon_phase(const Cone& moon) const;

  const auto& bright_bodies() const { return ephemeris_.bright_bodies; }

 private:
  struct Observed {
    double azimuth = 0, zenith_distance = 0, hour_angle = 0, declination = 0;  // radians
  };
  Observed observe(double ra, double dec, double seconds) const;
  Position horizontal(double ra, double dec) const;
  double parallactic_deg(double hour_angle) const;

  std::optional<Site> site_;
  bool has_air_;
  double tt_days_;   // from J2000
  double rotation_;  // of the Earth, radians
  Ephemeris ephemeris_;
  eraASTROM astrom_ = {};
  double ra_ = 0, dec_ = 0;  // of the target: CIRS, radians
  double north_deg_ = 0;
  std::optional<TangentPlane> observed_plane_;
};

}  // namespace starcat
