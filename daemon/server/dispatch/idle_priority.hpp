#pragma once

#include "daemon/server/dispatch/worker_pool.hpp"

namespace starcat {

// Runs a pool's threads at idle priority, where any other thread displaces them at once. With
// merely a low priority they would finish their time slice, and a cone would take milliseconds.
//
// On a machine whose cores are all busy such threads hardly run, so when they have work and make
// no headway they are lent ordinary priority for a second. For one thread at a time.
class IdlePriority {
 public:
  explicit IdlePriority(WorkerPool& pool);

  // To be called several times a second, until the pool is closed.
  void raise_if_starved();
  // Gives them ordinary priority, if the system allows it.
  bool raise();

 private:
  bool set_policy(int policy);
  std::chrono::nanoseconds processor_time() const;

  const WorkerPool& pool_;
  std::vector<std::thread::native_handle_type> threads_;
  Deadline::Clock::time_point checked_;
  std::chrono::nanoseconds used_{};
  bool had_work_ = false;
  bool has_warned_ = false;
  std::optional<Deadline::Clock::time_point> raised_until_;
};

}  // namespace starcat
