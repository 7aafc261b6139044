// How good the guide stars are at every position angle.
#pragma once

#include "daemon/guide/rules.hpp"

namespace starcat::guide {

// A survey finds at most this many sets of stars, the best first.
inline constexpr std::size_t max_surveyed_sets = 1000;

// The spans are solved for, not sampled. `rules` are by probe. Adds a note if it leaves angles out.
protocol::AngleSurvey survey_angles(const Scene& scene, std::span<const Rules> rules,
                                    std::vector<std::string>& notes);

}  // namespace starcat::guide
