// Where a request may run, and for how much work. Nothing is guessed beforehand: a request starts
// in the first lane, and starts again in a later one when its count runs out. The budgets grow so
// fast that the work thrown away is a small part of the whole.
#pragma once

#include "store/work/budget.hpp"

namespace starcat {

// A request only ever moves down this list.
enum class Lane : std::uint8_t {
  socket,       // the socket's own thread, which never waits for a disk
  guide,        // guide requests alone
  interactive,  // someone is waiting
  bulk,         // at idle priority
  control,      // reloads
};

constexpr Work budget_of(Lane lane, bool is_guide) {
  switch (lane) {
    case Lane::socket: return (is_guide ? 400 : 200) * microsecond_of_work;
    case Lane::guide: return 3 * millisecond_of_work;
    case Lane::interactive: return (is_guide ? 30 : 6) * millisecond_of_work;
    default: return unlimited_work;
  }
}

// The next lane that has room for the work that is known to be needed.
constexpr Lane lane_after(Lane lane, bool is_guide, Work needed) {
  if (lane < Lane::guide && is_guide && needed < budget_of(Lane::guide, true)) return Lane::guide;
  if (lane < Lane::interactive && needed < budget_of(Lane::interactive, is_guide)) {
    return Lane::interactive;
  }
  return Lane::bulk;
}

}  // namespace starcat
