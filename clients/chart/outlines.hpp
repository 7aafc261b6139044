// An answer's instrument, laid on the sky. It must have been asked with `explain` or `outlines`;
// these throw bad_request if not.
#pragma once

#include "clients/chart/sheet.hpp"
#include "protocol/guide.hpp"

namespace starcat::chart {

using Areas = std::vector<std::vector<Loop>>;  // the loops of each shape

struct ProbeOutlines {
  Areas field, holes, keep_out;
  std::vector<Loop> chip, arm;  // the chip only where it cuts other shapes
};

const protocol::Instrument& instrument_of(const protocol::GuideStars& answer);
// By probe.
std::vector<ProbeOutlines> outlines_of(const protocol::GuideStars& answer);
Areas science_of(const protocol::GuideStars& answer);

Loop limb_of(const Cone& moon);

}  // namespace starcat::chart
