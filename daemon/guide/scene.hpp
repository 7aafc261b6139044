// What one selection is about.
#pragma once

#include <span>

#include "protocol/guide.hpp"
#include "store/catalog/catalog.hpp"
#include "store/search/deadline.hpp"

namespace starcat::guide {

// The limits of a request.
inline constexpr std::uint32_t max_stars_per_probe = 1000;
inline constexpr std::size_t max_dithers = 100;
inline constexpr std::size_t max_excluded_ids = 1000;
inline constexpr std::size_t max_conditions = 100;
inline constexpr Angle max_circle_radius = Angle::degrees(25);

// A checked request, with its defaults filled in. It borrows the catalogue and the request.
struct Scene {
  const Catalog& catalog;
  const protocol::Guide& request;
  protocol::Instrument instrument;  // with the request's limits, band and isolation in each probe
  JulianYear epoch;
  FrameConverter frame;
  Position center;     // ICRS
  TangentPlane plane;  // about the centre, at position angle 0
  Deadline deadline;
};

// `configured` are the instruments that the request may name. Throws bad_request or not_found.
Scene make_scene(const Catalog& catalog, const protocol::Guide& request,
                 std::span<const protocol::Instrument> configured = {},
                 const Deadline& deadline = {});

}  // namespace starcat::guide
