// What an observer would want to be told of the sky about a target.
#pragma once

#include "daemon/guide/observing/moon.hpp"

namespace starcat::guide {

// Sentences on the horizon, and on the Moon, the Sun or a planet nearby. `reach` is how far from
// the target a guide star can be.
std::vector<std::string> sky_notes(const Exposure& exposure, const MoonPath& moon, Vector target,
                                   Angle reach);

}  // namespace starcat::guide
