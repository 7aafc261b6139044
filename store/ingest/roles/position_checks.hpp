// Holds the position that won against whatever else the table says.
#pragma once

#include "store/ingest/roles/position_candidates.hpp"

namespace starcat::ingest {

// If the first has no readable values and another is plainly marked, that one becomes the first.
void pass_over_unreadable(const Sample& sample, std::vector<PositionCandidate>& ranked,
                          std::vector<std::string>& notes);

// The first, with the unit or equinox that it left unstated if another position shows what that
// must be. A note tells of that, or of a disagreement that nothing explains.
PositionCandidate checked_against_others(const Sample& sample, const InputOptions& options,
                                         const std::vector<PositionCandidate>& ranked,
                                         std::vector<std::string>& notes);

// A sentence, if numbers of no stated unit keep to the range of hours or of radians.
std::string range_doubt(const Sample& sample, const PositionCandidate& chosen);

}  // namespace starcat::ingest
