#include "clients/fetch/crew.hpp"

#include <algorithm>
#include <csignal>
#include <random>
#include <thread>
#include <utility>

namespace starcat::fetch {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr double first_wait_s = 0.25, longest_wait_s = 600;
// An address that has never answered is likelier to be wrong than to be down.
constexpr int most_tries_without_contact = 6;
constexpr int most_bad_copies = 4;
constexpr std::size_t most_failed_tasks = 3;

struct Stopped {};

// Signals are for the thread that observes, and a broken connection must not raise one.
void block_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGPIPE, SIGINT, SIGTERM, SIGHUP}) sigaddset(&signals, signal);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

}  // namespace

// How one task has fared so far.
class Crew::Tries {
 public:
  Tries(Crew& crew, const Task& task) : crew_(crew), weight_(task.weight) {}
  Tries(const Tries&) = delete;
  Tries& operator=(const Tries&) = delete;
  ~Tries() { count(0, 0); }

  int setbacks() const { return setbacks_; }
  void begin() { position_.reset(); }

  void watch(std::uint64_t done, std::uint64_t total) {
    const std::uint64_t arrived = done - std::min(done, position_.value_or(done));
    position_ = done;
    count(total > 0 ? std::min(static_cast<double>(done) / static_cast<double>(total), 1.0) : 0,
          arrived);
    // Only a file of known length is sure to be the same at each try, and so to have come further.
    if (arrived == 0 || total == 0 || done <= furthest_) return;
    furthest_ = done;
    setbacks_ = 0;
    crew_.has_made_contact_ = true;
  }

  // How long to wait. Throws if it is time to give up.
  double after(const Setback& setback) {
    const Clock::time_point now = Clock::now();
    if (setbacks_++ == 0) stuck_since_ = now;
    if (setback.kind == Setback::Kind::bad_data) {
      furthest_ = 0;
      if (++bad_copies_ == most_bad_copies) {
        fail(ErrorCode::bad_input, "{}, in each of {} downloads", setback.what(), bad_copies_);
      }
    }
    if (setback.retry_after_s > 0) crew_.has_made_contact_ = true;
    const double left_s = crew_.options_.patience_s - Seconds(now - stuck_since_).count();
    if (setback.retry_after_s > std::max(left_s, 0.0)) {
      fail(ErrorCode::busy,
           "{}, and the server asks for a wait of {:g} s, which is past --patience", setback.what(),
           setback.retry_after_s);
    }
    if (left_s <= 0 || (!crew_.has_made_contact_ && setbacks_ == most_tries_without_contact)) {
      fail(ErrorCode::timed_out, "{}; gave up after {} tries", setback.what(), setbacks_);
    }
    // A little chance keeps the connections, and other people's, from coming back in step.
    std::random_device random;
    const double wait_s = std::min(std::ldexp(first_wait_s, setbacks_ - 1), longest_wait_s) *
                          std::uniform_real_distribution(0.75, 1.0)(random);
    return std::max(std::min(wait_s, left_s), setback.retry_after_s);
  }

 private:
  void count(double share, std::uint64_t arrived) {
    const std::lock_guard lock(crew_.mutex_);
    crew_.progress_.done += weight_ * (share - std::exchange(share_, share));
    crew_.progress_.bytes += arrived;
  }

  Crew& crew_;
  double weight_, share_ = 0;
  std::optional<std::uint64_t> position_;  // in this try
  std::uint64_t furthest_ = 0;
  int setbacks_ = 0, bad_copies_ = 0;
  Clock::time_point stuck_since_;
};

void Crew::run(Task first, const std::function<void(const CrewProgress&)>& observe) {
  progress_.total = first.weight;
  waiting_.push_back(std::move(first));
  std::vector<std::jthread> threads;
  try {
    while (threads.size() < options_.connections) threads.emplace_back([this] { work(); });
    for (bool is_last = false; !is_last;) {
      std::unique_lock lock(mutex_);
      is_last = changed_.wait_for(lock, Seconds(0.1), [this] { return is_over(); });
      const CrewProgress progress = progress_;
      progress_.notes.clear();
      lock.unlock();
      observe(progress);
    }
  } catch (...) {
    stop();
    throw;
  }
  threads.clear();
  if (failures_.empty()) return;
  std::string causes;
  for (const Error& failure : failures_)
    causes += (causes.empty() ? "" : "\n") + std::string(failure.what());
  throw Error(failures_.front().code(), causes);
}

void Crew::tell(std::string note) {
  const std::lock_guard lock(mutex_);
  progress_.notes.push_back(std::move(note));
}

void Crew::work() {
  block_signals();
  std::optional<Link> link;
  while (const std::optional<Task> task = take()) {
    try {
      if (!link) link.emplace(options_.link);
      finish(*task, persevere(*task, *link));
    } catch (const Stopped&) {
      return;
    } catch (const Error& error) {
      set_aside(*task, error);
    } catch (const std::exception& error) {
      set_aside(*task, {ErrorCode::system, error.what()});
    }
  }
}

std::optional<Task> Crew::take() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return is_over() || !waiting_.empty(); });
  if (is_over()) return std::nullopt;
  Task task = std::move(waiting_.front());
  waiting_.pop_front();
  ++working_;
  return task;
}

std::vector<Task> Crew::persevere(const Task& task, Link& link) {
  Tries tries(*this, task);
  const auto poll = [this] {
    if (is_stopping_) throw Stopped();
  };
  const auto watch = [&](std::uint64_t done, std::uint64_t total) {
    poll();
    tries.watch(done, total);
  };
  for (Clock::time_point next = Clock::now();;) {
    wait_until(next);
    try {
      tries.begin();
      return task.run({link, watch, poll, tries.setbacks()});
    } catch (const Setback& setback) {
      const double wait_s = tries.after(setback);
      next = Clock::now() + std::chrono::ceil<Clock::duration>(Seconds(wait_s));
      tell(fmt::format("{}: {}; trying again in {:.3g} s", task.name, setback.what(), wait_s));
      const std::lock_guard lock(mutex_);
      if (setback.retry_after_s > 0) quiet_until_ = std::max(quiet_until_, next);
    }
  }
}

// What takes a task's place comes first, so that one part of the sky is finished before the next.
void Crew::finish(const Task& task, std::vector<Task> next) {
  const std::lock_guard lock(mutex_);
  if (progress_.bytes > 0) has_made_contact_ = true;
  if (next.empty()) progress_.done += task.weight;
  if (!next.empty()) progress_.total -= task.weight;
  for (auto later = next.rbegin(); later != next.rend(); ++later) {
    progress_.total += later->weight;
    if (later->is_done) progress_.done += later->weight;
    if (!later->is_done) waiting_.push_front(std::move(*later));
  }
  --working_;
  changed_.notify_all();
}

void Crew::set_aside(const Task& task, const Error& error) {
  const bool is_its_own =
      error.code() == ErrorCode::bad_input || error.code() == ErrorCode::not_found;
  const std::lock_guard lock(mutex_);
  failures_.emplace_back(error.code(), fmt::format("{}: {}", task.name, error.what()));
  if (!is_its_own || failures_.size() >= most_failed_tasks) is_stopping_ = true;
  --working_;
  changed_.notify_all();
}

void Crew::wait_until(Clock::time_point time) {
  std::unique_lock lock(mutex_);
  while (!is_stopping_ && Clock::now() < std::max(time, quiet_until_)) {
    changed_.wait_until(lock, Clock::time_point(std::max(time, quiet_until_)));
  }
  if (is_stopping_) throw Stopped();
}

void Crew::stop() {
  const std::lock_guard lock(mutex_);
  is_stopping_ = true;
  changed_.notify_all();
}

}  // namespace starcat::fetch
