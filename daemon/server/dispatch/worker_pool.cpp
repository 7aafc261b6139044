#include "daemon/server/dispatch/worker_pool.hpp"

#include <pthread.h>

#include "store/invariant.hpp"

namespace starcat {
namespace {

Error stopping_error() {
  return {ErrorCode::cancelled, "the daemon is stopping; ask again when it is back"};
}

}  // namespace

struct WorkerPool::Batch {
  const Task& task;
  std::size_t count;
  std::size_t begun = 0, ended = 0;
  std::exception_ptr error = {};
};

WorkerPool::WorkerPool(std::string name, unsigned workers) : name_(std::move(name)) {
  sem_init(&work_came_, 0, 0);
  try {
    while (workers_.size() < workers) {
      workers_.emplace_back([this] { work(); });
      pthread_setname_np(workers_.back().native_handle(), name_.c_str());
    }
  } catch (...) {
    close();
    throw;
  }
}

WorkerPool::~WorkerPool() {
  close();
  sem_destroy(&work_came_);
}

void WorkerPool::submit(Job job, QueueLimits limits) {
  Lock lock(mutex_);
  if (closed_) {
    lock.unlock();
    return job.refuse(stopping_error());
  }
  if (is_idle()) last_progress_ = Deadline::Clock::now();
  const std::string owner = job.owner;
  const std::size_t bytes = job.bytes;
  queue_.push(owner, std::move(job), bytes);
  std::vector<Job> refused;
  while (auto excess = queue_.shed(limits)) refused.push_back(std::move(*excess));
  unlock_and_wake(lock, 1);

  for (const Job& excess : refused) {
    excess.refuse(Error(ErrorCode::busy,
                        fmt::format("the daemon is busy: its queue of {} work is full; ask again "
                                    "shortly, with fewer requests at once",
                                    name_)));
  }
}

void WorkerPool::spread(std::size_t count, const Task& task) {
  if (count == 0) return;
  Batch batch{task, count};
  Lock lock(mutex_);
  batches_.push_back(&batch);
  unlock_and_wake(lock, count - 1);
  lock.lock();
  while (batch.begun < batch.count) run_next_task(batch, lock);
  batch_ended_.wait(lock, [&] { return batch.ended == batch.count; });
  if (batch.error) std::rethrow_exception(batch.error);
}

void WorkerPool::close() {
  std::vector<Job> waiting;
  Lock lock(mutex_);
  closed_ = true;
  while (!queue_.empty()) waiting.push_back(queue_.pop());
  unlock_and_wake(lock, sleepers_);
  for (const Job& job : waiting) job.refuse(stopping_error());
  for (std::thread& worker : workers_) worker.join();
  workers_.clear();
  STARCAT_ASSERT(!has_work());
}

bool WorkerPool::has_work() const {
  const Lock lock(mutex_);
  return !is_idle();
}

bool WorkerPool::is_stuck(Deadline::Clock::time_point now) const {
  const Lock lock(mutex_);
  if (is_idle() || now < last_progress_ + std::chrono::seconds(1)) return false;
  return running_.empty() || now > *running_.rbegin();
}

std::vector<std::thread::native_handle_type> WorkerPool::threads() {
  std::vector<std::thread::native_handle_type> handles;
  for (std::thread& worker : workers_) handles.push_back(worker.native_handle());
  return handles;
}

void WorkerPool::work() {
  Lock lock(mutex_);
  while (!closed_) {
    if (!queue_.empty()) {
      run_next_job(lock);
    } else if (!batches_.empty()) {
      run_next_task(*batches_.front(), lock);
    } else {
      ++sleepers_;
      lock.unlock();
      while (sem_wait(&work_came_) != 0) {
      }
      lock.lock();
    }
  }
}

void WorkerPool::unlock_and_wake(Lock& lock, std::size_t workers) {
  STARCAT_ASSERT(lock.owns_lock());
  const std::size_t woken = std::min(workers, sleepers_);
  sleepers_ -= woken;
  lock.unlock();
  for (std::size_t i = 0; i < woken; ++i) sem_post(&work_came_);
}

void WorkerPool::run_next_job(Lock& lock) {
  STARCAT_ASSERT(lock.owns_lock() && !closed_);
  Job job = queue_.pop();
  const auto running = running_.insert(job.due);
  last_progress_ = Deadline::Clock::now();
  lock.unlock();
  job.run();
  job = {};  // it may hold a large request, which is slow to free
  lock.lock();
  running_.erase(running);
  last_progress_ = Deadline::Clock::now();
}

void WorkerPool::run_next_task(Batch& batch, Lock& lock) {
  STARCAT_ASSERT(lock.owns_lock() && batch.ended <= batch.begun && batch.begun < batch.count);
  const std::size_t index = batch.begun++;
  if (batch.begun == batch.count) std::erase(batches_, &batch);
  lock.unlock();
  try {
    batch.task(index);
    lock.lock();
  } catch (...) {
    lock.lock();
    if (!batch.error) batch.error = std::current_exception();
  }
  if (++batch.ended == batch.count) batch_ended_.notify_all();
}

}  // namespace starcat
