#include "daemon/server/sockets/time_slice.hpp"

#include <sys/syscall.h>
#include <unistd.h>

#include <future>

namespace starcat {
namespace {

// The kernel's sched_attr, which Debian 12's C library does not declare.
struct SchedulingAttributes {
  std::uint32_t size, policy;
  std::uint64_t flags;
  std::int32_t nice;
  std::uint32_t priority;
  std::uint64_t runtime_ns, deadline_ns, period_ns;
};

}  // namespace

void ask_for_short_slices() {
  SchedulingAttributes attributes{};
  if (::syscall(SYS_sched_getattr, 0, &attributes, sizeof attributes, 0) != 0) return;
  if (attributes.policy != SCHED_OTHER) return;
  attributes.runtime_ns = 100'000;  // the least that is allowed
  ::syscall(SYS_sched_setattr, 0, &attributes, 0);
}

// ZeroMQ starts its thread from the one that makes the first socket.
zmq::context_t context_with_short_slices() {
  const auto make = [] {
    ask_for_short_slices();
    zmq::context_t context;
    zmq::socket_t(context, zmq::socket_type::pair).close();
    return context;
  };
  return std::async(std::launch::async, make).get();
}

}  // namespace starcat
