// Chooses guide stars. docs/guiding.md states the rules.
#pragma once

#include <array>

#include "daemon/guide/rules.hpp"

namespace starcat::guide {

// With `explain`, a probe lists at most this many rejected stars, the brightest.
inline constexpr std::size_t max_explained_stars = 10'000;

struct ChosenStar {
  Hit hit;            // its separation is from the scene's centre
  Point focal;        // at the chosen angle
  AngleRange usable;  // round the chosen angle, of the angles that were open to choice
  Merit merit;        // its `failed` is null
  double shadow = 0;  // at the chosen angle
};

struct RejectedStar {
  Hit hit;
  Point focal;
  Reason reason = Reason::outranked;
  std::string detail;
};

struct ProbeSelection {
  protocol::ProbeReport report;
  std::vector<ColumnId> bands;
  bool has_band_list = false;
  std::vector<ChosenStar> stars;                        // by rank
  std::array<std::uint64_t, reason_count> counts = {};  // by Reason
  std::vector<RejectedStar> rejected;                   // only with `explain`
};

struct Selection {
  double position_angle_deg = 0;  // in [0, 360)
  std::optional<protocol::RotatorReadings> rotator;
  std::vector<ProbeSelection> probes;
  std::string problem;  // empty if there is a star for every required probe, and at least one
  std::vector<std::string> notes;
  std::optional<protocol::AngleSurvey> survey;
};

// Whichever of its stars each probe uses, they are distinct and far enough apart. Throws
// bad_request for what only the catalogue or the rotator can refuse, and whatever a search throws.
Selection select(const Scene& scene);

}  // namespace starcat::guide
