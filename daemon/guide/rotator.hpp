// The position angles that a request lets the instrument take.
#pragma once

#include "daemon/guide/assign.hpp"

namespace starcat::guide {

AngleRange rotator_range(const protocol::Instrument& instrument);

// The best assignment at the fixed angle, at the better side of a flip, or at any angle that the
// rotator reaches. Throws bad_request if it reaches none of those asked for.
Assignment assign_as_asked(const Scene& scene, std::span<const Rules> rules);

// The middle of the widest range, or the request's own angle if any will do.
double choose_angle(const Scene& scene, const Assignment& assignment);

// "40–55°", rounded inwards so that both ends work.
std::string to_string(AngleRange range);

}  // namespace starcat::guide
