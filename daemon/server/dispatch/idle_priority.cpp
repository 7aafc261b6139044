#include "daemon/server/dispatch/idle_priority.hpp"

#include <pthread.h>

#include <ctime>
#include <utility>

#include "daemon/log/log.hpp"

namespace starcat {

IdlePriority::IdlePriority(WorkerPool& pool) : pool_(pool), threads_(pool.threads()) {
  if (!set_policy(SCHED_IDLE)) {
    log(LogLevel::warning,
        "the system refuses idle priority, so bulk work may delay other requests");
  }
}

void IdlePriority::raise_if_starved() {
  const auto now = Deadline::Clock::now();
  const auto used = processor_time();
  const bool has_work = pool_.has_work();
  const bool is_starved = had_work_ && has_work && (used - used_) * 10 < now - checked_;
  checked_ = now;
  used_ = used;
  had_work_ = has_work;

  if (raised_until_) {
    if (now < *raised_until_) return;
    set_policy(SCHED_IDLE);
    raised_until_.reset();
  } else if (is_starved && !raise() && !std::exchange(has_warned_, true)) {
    log(LogLevel::warning,
        "other programs leave bulk work no processor time; let the daemon raise its priority "
        "(LimitNICE=+0, or ulimit -e 20), or set 'workers: {{bulk_priority: normal}}'");
  }
}

bool IdlePriority::raise() {
  if (!set_policy(SCHED_BATCH)) return false;
  raised_until_ = Deadline::Clock::now() + std::chrono::seconds(1);
  return true;
}

bool IdlePriority::set_policy(int policy) {
  const sched_param none{};
  return std::ranges::all_of(threads_, [&](pthread_t thread) {
    return pthread_setschedparam(thread, policy, &none) == 0;
  });
}

std::chrono::nanoseconds IdlePriority::processor_time() const {
  std::chrono::nanoseconds total{};
  for (const pthread_t thread : threads_) {
    clockid_t clock{};
    timespec used{};
    if (pthread_getcpuclockid(thread, &clock) == 0) clock_gettime(clock, &used);
    total += std::chrono::seconds(used.tv_sec) + std::chrono::nanoseconds(used.tv_nsec);
  }
  return total;
}

}  // namespace starcat
