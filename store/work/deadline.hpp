#pragma once

#include <atomic>
#include <chrono>

#include "store/error.hpp"

namespace starcat {

// When long work should give up. By default, never.
struct Deadline {
  using Clock = std::chrono::steady_clock;
  Clock::time_point time = Clock::time_point::max();
  const std::atomic<bool>* stopping = nullptr;  // set at shutdown

  void check() const {
    if (stopping != nullptr && stopping->load(std::memory_order_relaxed)) {
      fail(ErrorCode::cancelled, "the daemon is stopping; ask again when it is back");
    }
    if (time != Clock::time_point::max() && Clock::now() > time) {
      fail(ErrorCode::timed_out, "the request ran past its time limit; ask for less at once");
    }
  }
};

}  // namespace starcat
