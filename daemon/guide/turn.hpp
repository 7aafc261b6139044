// Which position angle a request comes to.
#pragma once

#include "daemon/guide/assign.hpp"

namespace starcat::guide {

// The best assignment at the angle that was asked for, at the better side of a flip, at the
// smallest turn that serves, or at any angle that is open. Throws bad_request if the rotator
// reaches none of those asked for.
Assignment assign_as_asked(const Scene& scene, std::span<const Rules> rules);

// The middle of the widest range, or the request's own angle if any will do.
double choose_angle(const Scene& scene, const Assignment& assignment);

// Whether the request tries the angle 180 degrees away.
bool may_flip(const protocol::Guide& request);

}  // namespace starcat::guide
