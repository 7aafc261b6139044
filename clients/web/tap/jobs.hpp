// Queries that run while their clients are away. They are kept in memory, and run one at a time.
#pragma once

#include <list>
#include <thread>

#include "clients/web/backend/backend.hpp"
#include "plugins/http/server.hpp"

namespace starcat::tap {

using Moment = std::chrono::sys_seconds;
inline constexpr std::chrono::seconds job_lifetime = std::chrono::hours(24);

enum class Phase : std::uint8_t { pending, queued, executing, completed, error, aborted };

// Cheap to copy.
struct Job {
  bool has_ended() const { return phase > Phase::executing; }

  std::string id;
  Phase phase = Phase::pending;
  std::shared_ptr<const http::Parameters> parameters;  // with its uploads, until it has ended
  std::uint64_t seconds = 0;                           // that it may run for
  Moment created, destruction;
  std::optional<Moment> started, ended;
  std::optional<http::Response> result;
  std::string error;
  bool is_collected = false;  // its result has been fetched
};

// Safe to use from many threads. What takes an id throws not_found if there is no such job.
class Jobs {
 public:
  explicit Jobs(web::Backend& backend);
  ~Jobs();

  // To keep within the limits, the oldest jobs go that have ended and hold no result that has yet
  // to be fetched. Throws busy if that is not enough.
  std::string create(http::Parameters parameters);
  std::vector<Job> list();
  // Waits until its phase has changed, if it has not ended, but no longer than this.
  Job find(const std::string& id, std::chrono::seconds wait = {});
  // Throws not_found unless it has completed.
  http::Response collect(const std::string& id);

  // These two throw conflict unless it is pending. A parameter replaces those of its name.
  void set_parameters(const std::string& id, http::Parameters parameters);
  void set_seconds(const std::string& id, std::uint64_t seconds);
  void set_destruction(const std::string& id, Moment moment);

  void run(const std::string& id);
  void abort(const std::string& id);
  void remove(const std::string& id);

 private:
  using Place = std::list<Job>::iterator;

  // All but `work` need the lock.
  void work();
  void execute(Job job, std::unique_lock<std::mutex>& lock);
  Place place_of(const std::string& id);
  Place pending_place_of(const std::string& id);
  void make_room(std::size_t jobs, std::size_t bytes);
  void end(Job& job, Phase phase);
  Place erase(Place job);
  void expire();

  web::Backend& backend_;
  std::atomic<bool> is_interrupted_ = false;  // the job that is executing
  std::mutex mutex_;                          // guards the two below
  std::list<Job> jobs_;                       // the oldest first
  bool is_closing_ = false;
  std::condition_variable changed_;
  std::thread worker_;
};

}  // namespace starcat::tap
