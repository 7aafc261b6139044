#include <doctest/doctest.h>

#include <latch>

#include "daemon/server/dispatch/worker_pool.hpp"
#include "tests/unit/scratch.hpp"

namespace starcat::test {
namespace {

using namespace std::chrono_literals;
using Clock = Deadline::Clock;

constexpr QueueLimits roomy{1000, 1000};

Job job_of(std::function<void()> run) {
  return {.run = std::move(run), .refuse = [](const Error& error) { FAIL_CHECK(error.what()); }};
}

// Keeps a pool's only worker busy until released.
struct Held {
  explicit Held(Clock::time_point due = Clock::time_point::max()) {
    Job job = job_of([this] {
      begun.count_down();
      release.wait();
    });
    job.due = due;
    pool.submit(std::move(job), roomy);
    begun.wait();
  }
  std::latch begun{1}, release{1};
  WorkerPool pool{"test", 1};
};

TEST_CASE("owners take turns, each in its own order") {
  FairQueue<char> queue;
  for (const char item : {'a', 'b', 'c'}) queue.push("flood", item, 0);
  for (const char item : {'1', '2'}) queue.push("polite", item, 0);
  std::string order;
  while (!queue.empty()) order += queue.pop();
  CHECK(order == "a1b2c");
}

TEST_CASE("a full queue sheds the newest item of whoever holds most") {
  FairQueue<char> queue;
  queue.push("many", 'a', 1);
  queue.push("many", 'b', 1);
  queue.push("large", 'L', 90);
  queue.push("last", 'z', 1);
  CHECK(!queue.shed({4, 93}));
  CHECK(queue.shed({3, 93}) == 'b');
  CHECK(queue.shed({3, 50}) == 'L');
  CHECK(queue.shed({1, 50}) == 'z');
  CHECK(!queue.shed({1, 0}));
  CHECK(queue.pop() == 'a');
  CHECK(queue.empty());
}

TEST_CASE("a job past the limit is refused as busy, and the others run") {
  std::latch done(2);
  Held held;
  std::vector<ErrorCode> refusals;
  for (int i = 0; i < 3; ++i) {
    held.pool.submit({.run = [&] { done.count_down(); },
                      .refuse = [&](const Error& error) { refusals.push_back(error.code()); }},
                     {2, 1000});
  }
  CHECK(refusals == std::vector{ErrorCode::busy});
  held.release.count_down();
  done.wait();
}

TEST_CASE("closing cancels the jobs that wait and those that come later") {
  Held held;
  std::vector<ErrorCode> refusals;
  const auto note = [&](const Error& error) {
    refusals.push_back(error.code());
    if (refusals.size() == 1) held.release.count_down();
  };
  const Job job{.run = [] { FAIL_CHECK("it ran"); }, .refuse = note};
  held.pool.submit(job, roomy);
  held.pool.close();
  held.pool.submit(job, roomy);
  CHECK(refusals == std::vector{ErrorCode::cancelled, ErrorCode::cancelled});
}

TEST_CASE("a pool is stuck only while its running job is overdue") {
  const Clock::time_point due = Clock::now() + 1h;
  Held held(due);
  CHECK(!held.pool.is_stuck(due - 1s));
  CHECK(held.pool.is_stuck(due + 1s));
  held.release.count_down();
  held.pool.close();
  CHECK(!held.pool.is_stuck(due + 1s));
}

TEST_CASE("spread tasks run on every worker at once") {
  std::latch all_running(4);
  WorkerPool pool("test", 3);
  std::array<std::thread::id, 4> threads;
  pool.spread(threads.size(), [&](std::size_t task) {
    threads.at(task) = std::this_thread::get_id();
    all_running.arrive_and_wait();
  });
  CHECK(std::set(threads.begin(), threads.end()).size() == 4);
}

TEST_CASE("jobs that all spread at once run each task once") {
  std::vector<std::vector<int>> runs(20, std::vector<int>(100));
  std::latch done(20);
  WorkerPool pool("test", 4);
  for (std::vector<int>& counts : runs) {
    pool.submit(job_of([&] {
                  pool.spread(counts.size(), [&](std::size_t task) { ++counts[task]; });
                  done.count_down();
                }),
                roomy);
  }
  done.wait();
  pool.close();
  for (const std::vector<int>& counts : runs) CHECK(counts == std::vector(100, 1));
}

TEST_CASE("a task's error is thrown once all the tasks have ended") {
  WorkerPool pool("test", 2);
  std::atomic<int> ended = 0;
  const auto task = [&](std::size_t index) {
    if (index == 3) fail(ErrorCode::damaged, "the fourth");
    ++ended;
  };
  CHECK(error_of([&] { pool.spread(50, task); }) == "the fourth");
  CHECK(ended == 49);
}

}  // namespace
}  // namespace starcat::test
