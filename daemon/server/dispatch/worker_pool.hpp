#pragma once

#include <semaphore.h>

#include <condition_variable>
#include <functional>
#include <mutex>
#include <set>
#include <thread>
#include <vector>

#include "daemon/server/dispatch/fair_queue.hpp"
#include "store/work/budget.hpp"

namespace starcat {

// Exactly one of `run` and `refuse` is called, and neither may throw.
struct Job {
  std::function<void()> run;
  std::function<void(const Error&)> refuse;
  std::string owner = {};
  std::size_t bytes = 0;
  // A job that runs past this is taken to be stuck.
  Deadline::Clock::time_point due = Deadline::Clock::time_point::max();
};

// Threads, and a bounded queue of jobs for them. Safe to use from many threads.
class WorkerPool {
 public:
  // `name` is for `top -H` and for refusals.
  WorkerPool(std::string name, unsigned workers);
  ~WorkerPool();

  // If the queue is then over a limit, a job is refused as `busy` before this returns: this one, or
  // one of an owner who has more waiting.
  void submit(Job job, QueueLimits limits);

  // A Spread, for a job of this pool: workers with nothing else to do take a share of the tasks.
  void spread(std::size_t count, const Task& task);

  // Refuses what waits and what comes later as `cancelled`, and waits for the running jobs.
  void close();

  bool has_work() const;
  // Whether there is work, none has begun or ended for a second, and every running job is overdue.
  bool is_stuck(Deadline::Clock::time_point now = Deadline::Clock::now()) const;
  std::vector<std::thread::native_handle_type> threads();

 private:
  struct Batch;
  using Lock = std::unique_lock<std::mutex>;

  void work();
  void unlock_and_wake(Lock& lock, std::size_t workers);
  void run_next_job(Lock& lock);
  void run_next_task(Batch& batch, Lock& lock);
  bool is_idle() const { return queue_.empty() && running_.empty(); }

  const std::string name_;
  mutable std::mutex mutex_;  // guards the members from `sleepers_` to `closed_`, and each Batch
  // Signalling a condition variable can wait for an earlier waiter to run, which at idle priority
  // may take long. Posting to a semaphore never waits.
  sem_t work_came_{};
  std::size_t sleepers_ = 0;  // for whom nothing has been posted
  std::condition_variable batch_ended_;
  FairQueue<Job> queue_;
  std::vector<Batch*> batches_;                         // those with tasks not yet begun
  std::multiset<Deadline::Clock::time_point> running_;  // when each running job is due
  Deadline::Clock::time_point last_progress_;
  bool closed_ = false;
  std::vector<std::thread> workers_;
};

}  // namespace starcat
