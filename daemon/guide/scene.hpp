// What one selection is about.
#pragma once

#include "daemon/guide/geometry/chip.hpp"
#include "daemon/guide/geometry/shadow.hpp"
#include "daemon/guide/observing/moon.hpp"
#include "daemon/guide/observing/rotator.hpp"
#include "store/catalog/catalog.hpp"
#include "store/work/budget.hpp"

namespace starcat::guide {

// The limits of a request.
inline constexpr std::uint32_t max_stars_per_probe = 1000;
inline constexpr std::size_t max_dithers = 100;
inline constexpr std::size_t max_excluded_ids = 1000;
inline constexpr std::size_t max_conditions = 100;
inline constexpr Angle max_circle_radius = Angle::degrees(25);

// One probe on the focal plane.
struct ProbeGeometry {
  std::optional<Chip> chip;
  PatrolField field;
  std::optional<ArmShadow> arm;
};

// A checked request, with its defaults filled in. It borrows the catalogue and the request.
struct Scene {
  const Catalog& catalog;
  const protocol::Guide& request;
  // With the request's limits, band, isolation and keep-out zones in each probe.
  protocol::Instrument instrument;
  std::vector<ProbeGeometry> probes;
  // The offsets at which a star must be in reach. The first is the one at which it is reported.
  std::vector<Point> pointings;
  Angle reach;  // no guide star is further from the centre
  JulianYear epoch;
  FrameConverter frame;
  Position center;     // ICRS
  TangentPlane plane;  // about the centre, at position angle 0
  Exposure exposure;
  Rotator rotator;
  MoonPath moon;

  // Where a star lies about the centre, x east and y north.
  Point project(Vector direction) const;
};

// Throws bad_request or not_found, or bad_input for an instrument's text.
Scene make_scene(const Catalog& catalog, const protocol::Guide& request,
                 const Observatory& observatory = {});

}  // namespace starcat::guide
