#include "clients/web/tap/jobs.hpp"

#include <algorithm>
#include <random>

#include "clients/web/tap/query.hpp"
#include "clients/web/tap/uploads.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::tap {
namespace {

Moment now() { return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now()); }

std::string new_job_id() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}", random(), random());
}

std::size_t bytes_in(const http::Parameters& parameters) {
  std::size_t bytes = 0;
  for (const auto& [name, value] : parameters) bytes += name.size() + value.size();
  return bytes;
}

std::size_t bytes_in(const Job& job) {
  return bytes_in(*job.parameters) + (job.result ? job.result->body->size() : 0);
}

}  // namespace

Jobs::Jobs(web::Backend& backend) : backend_(backend), worker_([this] { work(); }) {}

Jobs::~Jobs() {
  {
    const std::lock_guard lock(mutex_);
    is_interrupted_ = is_closing_ = true;
  }
  changed_.notify_all();
  worker_.join();
}

std::string Jobs::create(http::Parameters parameters) {
  const std::lock_guard lock(mutex_);
  make_room(1, bytes_in(parameters));
  jobs_.push_back({.id = new_job_id(),
                   .parameters = std::make_shared<http::Parameters>(std::move(parameters)),
                   .seconds = backend_.limits.job_seconds,
                   .created = now(),
                   .destruction = now() + job_lifetime});
  return jobs_.back().id;
}

std::vector<Job> Jobs::list() {
  const std::lock_guard lock(mutex_);
  expire();
  return {jobs_.begin(), jobs_.end()};
}

Job Jobs::find(const std::string& id, std::chrono::seconds wait) {
  std::unique_lock lock(mutex_);
  const Phase phase = place_of(id)->phase;
  changed_.wait_for(lock, wait, [&] {
    const Job& job = *place_of(id);
    return job.has_ended() || job.phase != phase;
  });
  return *place_of(id);
}

http::Response Jobs::collect(const std::string& id) {
  const std::lock_guard lock(mutex_);
  Job& job = *place_of(id);
  if (!job.result) {
    fail(ErrorCode::not_found, "job {} has no result: {}", id,
         job.error.empty() ? "it has not completed" : job.error);
  }
  job.is_collected = true;
  return *job.result;
}

void Jobs::set_parameters(const std::string& id, http::Parameters parameters) {
  const std::lock_guard lock(mutex_);
  pending_place_of(id);  // before any job is dropped for it
  make_room(0, bytes_in(parameters));
  Job& job = *pending_place_of(id);
  http::Parameters all = *job.parameters;
  std::erase_if(all, [&](const http::Parameter& old) {
    return !equal_ignoring_case(old.name, "UPLOAD") && parameters.has(old.name);
  });
  for (http::Parameter& parameter : parameters) all.add(std::move(parameter));
  job.parameters = std::make_shared<http::Parameters>(std::move(all));
}

void Jobs::set_seconds(const std::string& id, std::uint64_t seconds) {
  const std::lock_guard lock(mutex_);
  const std::uint64_t most = backend_.limits.job_seconds;
  pending_place_of(id)->seconds = seconds == 0 ? most : std::min(seconds, most);
}

void Jobs::set_destruction(const std::string& id, Moment moment) {
  const std::lock_guard lock(mutex_);
  Job& job = *place_of(id);
  job.destruction = std::min(moment, job.created + job_lifetime);
}

void Jobs::run(const std::string& id) {
  const std::lock_guard lock(mutex_);
  if (Job& job = *place_of(id); job.phase == Phase::pending) job.phase = Phase::queued;
  changed_.notify_all();
}

void Jobs::abort(const std::string& id) {
  const std::lock_guard lock(mutex_);
  Job& job = *place_of(id);
  if (job.phase == Phase::executing) is_interrupted_ = true;
  if (!job.has_ended()) end(job, Phase::aborted);
}

void Jobs::remove(const std::string& id) {
  const std::lock_guard lock(mutex_);
  erase(place_of(id));
}

void Jobs::work() {
  std::unique_lock lock(mutex_);
  while (!is_closing_) {
    expire();
    const auto next = std::ranges::find(jobs_, Phase::queued, &Job::phase);
    if (next == jobs_.end()) {
      changed_.wait_for(lock, std::chrono::minutes(1));
      continue;
    }
    next->phase = Phase::executing;
    next->started = now();
    is_interrupted_ = false;
    changed_.notify_all();
    execute(*next, lock);
  }
}

// Meanwhile the job itself may be aborted or removed, which interrupts it.
void Jobs::execute(Job job, std::unique_lock<std::mutex>& lock) {
  lock.unlock();
  try {
    backend_.take_turn([&](web::Turn& turn) { job.result = run_query(turn, *job.parameters); },
                       job.seconds, is_interrupted_);
    lock.lock();
    if (!is_interrupted_) make_room(0, job.result->body->size());
  } catch (const std::exception& error) {
    if (!lock.owns_lock()) lock.lock();
    job.result.reset();
    if (!is_interrupted_) job.error = web::report_failure("TAP job", error).message;
  }
  if (is_interrupted_) return;
  Job& kept = *std::ranges::find(jobs_, job.id, &Job::id);
  kept.result = std::move(job.result);
  kept.error = std::move(job.error);
  end(kept, kept.result ? Phase::completed : Phase::error);
}

Jobs::Place Jobs::place_of(const std::string& id) {
  expire();
  const auto found = std::ranges::find(jobs_, id, &Job::id);
  if (found != jobs_.end()) return found;
  fail(ErrorCode::not_found, "there is no job {}", formats::excerpt(id));
}

Jobs::Place Jobs::pending_place_of(const std::string& id) {
  const auto job = place_of(id);
  if (job->phase == Phase::pending) return job;
  fail(ErrorCode::conflict, "job {} has been run, and cannot be changed", id);
}

void Jobs::make_room(std::size_t jobs, std::size_t bytes) {
  const web::Limits& limits = backend_.limits;
  expire();
  for (const Job& job : jobs_) bytes += bytes_in(job);
  while (jobs_.size() + jobs > limits.jobs || bytes > limits.stored_mb * web::megabyte) {
    const auto spent = std::ranges::find_if(
        jobs_, [](const Job& job) { return job.has_ended() && (job.is_collected || !job.result); });
    if (spent == jobs_.end()) {
      fail(ErrorCode::busy,
           "there is no room within the limits of {} jobs and {} MB; fetch or delete some",
           limits.jobs, limits.stored_mb);
    }
    bytes -= bytes_in(*spent);
    erase(spent);
  }
}

void Jobs::end(Job& job, Phase phase) {
  job.phase = phase;
  job.ended = now();
  job.parameters = std::make_shared<http::Parameters>(without_uploads(*job.parameters));
  changed_.notify_all();
}

Jobs::Place Jobs::erase(Place job) {
  if (job->phase == Phase::executing) is_interrupted_ = true;
  changed_.notify_all();
  return jobs_.erase(job);
}

void Jobs::expire() {
  for (auto job = jobs_.begin(); job != jobs_.end();) {
    job = job->destruction < now() ? erase(job) : std::next(job);
  }
}

}  // namespace starcat::tap
