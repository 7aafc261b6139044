// The threads that carry requests run for microseconds at a time. Since Linux 6.12 a thread may say
// so, and then displaces a busy one as soon as it wakes, where it would have waited for the end of
// that one's slice. It needs no privilege, and gives no greater share of the processor.
#pragma once

#include <zmq.hpp>

namespace starcat {

// For the calling thread, and those that it starts. Where the system will not, nothing changes.
void ask_for_short_slices();

// A context whose own thread has asked for them.
zmq::context_t context_with_short_slices();

}  // namespace starcat
