// A target and its match must be compared at one epoch. A target with a motion is moved to the
// catalogue's; for one without, the catalogue's stars are moved to its own.
#pragma once

#include "protocol/message.hpp"
#include "store/ingest/targets.hpp"

namespace starcat::cli {

// Consecutive targets that are matched in one view.
struct MatchRun {
  std::size_t first = 0, count = 0;
  protocol::View view;
  std::optional<JulianYear> epoch = {};  // that of the view's stars, to which targets are moved
};

// Deals the targets into at least one run, and tells the user what is moved. The epoch of `view`,
// if it has one, is that of every run.
std::vector<MatchRun> plan_match(protocol::Responder& responder, protocol::View view,
                                 const std::vector<Track>& tracks);

}  // namespace starcat::cli
