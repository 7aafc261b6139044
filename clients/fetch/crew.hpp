// The threads of a fetch, a connection each, and their patience with setbacks.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <vector>

#include "clients/fetch/link.hpp"

namespace starcat::fetch {

struct CrewOptions {
  LinkOptions link = {};
  unsigned connections = 2;
  double patience_s = 12 * 3600;  // for how long a task may get no further
};

struct CrewProgress {
  double done = 0, total = 0;  // in the weights of the tasks
  std::uint64_t bytes = 0;     // downloaded in this run
  std::vector<std::string> notes = {};
};

// What one try at a task has to work with.
struct Attempt {
  Link& link;
  Link::Watcher watch;         // for the link
  std::function<void()> poll;  // for other long work. Both throw when the fetch is to stop.
  int setbacks = 0;            // in a row, before this try
};

struct Task {
  std::string name;  // as messages call it
  double weight = 0;
  // Is called again after a Setback. It returns the tasks that take its place, if any.
  std::function<std::vector<Task>(const Attempt&)> run;
  bool is_done = false;  // by an earlier run, so that it only counts towards progress
};

class Crew {
 public:
  explicit Crew(CrewOptions options) : options_(std::move(options)) {}

  // Returns when the task and all that follow from it are done. A task that fails for good is set
  // aside while the rest go on, unless others fail too; its Error is thrown at the end. `observe`
  // is called on this thread ten times a second, and may throw to stop the work.
  void run(Task first, const std::function<void(const CrewProgress&)>& observe);
  // For the user. Safe on any thread.
  void tell(std::string note);

 private:
  using Clock = std::chrono::steady_clock;
  class Tries;

  void work();
  std::optional<Task> take();
  std::vector<Task> persevere(const Task& task, Link& link);
  void finish(const Task& task, std::vector<Task> next);
  void set_aside(const Task& task, const Error& error);
  void wait_until(Clock::time_point time);
  void stop();
  bool is_over() const { return is_stopping_ || (waiting_.empty() && working_ == 0); }

  const CrewOptions options_;
  std::atomic<bool> is_stopping_ = false;
  std::atomic<bool> has_made_contact_ = false;
  std::mutex mutex_;  // guards the rest
  std::condition_variable changed_;
  std::deque<Task> waiting_;
  unsigned working_ = 0;
  CrewProgress progress_;
  Clock::time_point quiet_until_;  // as the server has asked
  std::vector<Error> failures_;
};

}  // namespace starcat::fetch
