// Bounds a request by counting its work as it is done. Whatever takes time calls `spend`, and the
// budget that its thread is under decides what follows. Under no budget, nothing does.
#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <vector>

#include "store/work/deadline.hpp"

namespace starcat {

// About a nanosecond of a server's core. It is counted and not timed, so a request costs the same
// on every machine, however busy.
using Work = std::uint64_t;
inline constexpr Work microsecond_of_work = 1000, millisecond_of_work = 1'000'000;
inline constexpr Work unlimited_work = UINT64_MAX;

using Task = std::function<void(std::size_t)>;
// Runs task(0) to task(count - 1) on whatever threads it has, the caller's among them. It returns
// when all have ended, and then rethrows the first exception.
using Spread = std::function<void(std::size_t count, const Task& task)>;

// What is lent to one attempt at a request. By default, everything but more threads.
struct Allowance {
  Deadline deadline = {};
  Spread spread = {};
  Work most = unlimited_work;
  bool may_wait_for_disk = true;
  // An answer that comes in pages ends its page after either.
  Work page = unlimited_work;
  Deadline::Clock::duration page_time = Deadline::Clock::duration::max();
};

// Thrown when an attempt needs more work than `most`, or a disk that it may not wait for. It is no
// std::exception, so that it passes every handler of errors on its way to whoever made the attempt.
struct OverBudget {
  Work needed = 0;  // at least
};

// Told whether an attempt ran to its end, or was given up. It must not throw.
using Ending = std::function<void(bool finished)>;

// While it lives, the thread that made it is under it, and so are the tasks that it spreads.
class Budget {
 public:
  explicit Budget(const Allowance& allowance);  // which must outlive it
  Budget(const Budget&) = delete;
  Budget& operator=(const Budget&) = delete;
  ~Budget();

  Work spent() const;

  // A thread's share of the count, which is added to the budget's every few microseconds.
  struct Tab {
    Budget* budget;
    Work unsettled;
    // 0 if the thread may wait for a disk. Otherwise, a number that no earlier attempt had.
    std::uint64_t diskless_attempt;
  };
  static inline constinit thread_local Tab tab{};
  static void settle();

 private:
  friend void expect(Work work);
  friend double page_used();
  friend bool when_attempt_ends(Ending ending);
  friend void in_parallel(std::size_t count, const Task& task);

  const Allowance& allowance_;
  const Deadline::Clock::time_point start_ = Deadline::Clock::now();
  std::atomic<Work> settled_ = 0;
  Tab outer_;
  const int exceptions_at_start_ = std::uncaught_exceptions();
  std::vector<Ending> endings_;
};

// Throws OverBudget, or as Deadline::check does. Work that comes in one lump is spent before it is
// done.
inline void spend(Work work) {
  if ((Budget::tab.unsettled += work) >= 4 * microsecond_of_work) Budget::settle();
}
// Gives up at once if there is no room for work that is sure to come.
void expect(Work work);

// For what one attempt leaves to the next. Call it from the thread that made the budget.
// Under no budget it returns false, and `ending` is never called.
bool when_attempt_ends(Ending ending);

// How much of a page's work or time has gone: 1 or more when the page is due.
double page_used();
inline bool is_page_due() { return page_used() >= 1; }

// As a Spread does, with the threads that the allowance lends.
void in_parallel(std::size_t count, const Task& task);
// Fewer stars than these do not repay waking a thread.
inline constexpr std::size_t items_worth_a_thread = 16384;
// Calls task(begin, end) for stretches that cover `items`, in parallel if that is worth it.
template <typename Stretch>
void in_stretches(std::size_t items, const Stretch& task) {
  constexpr std::size_t stretch = 8192;
  if (items < items_worth_a_thread) return task(std::size_t{0}, items);
  in_parallel((items + stretch - 1) / stretch,
              [&](std::size_t i) { task(i * stretch, std::min(items, (i + 1) * stretch)); });
}

// Likewise task(column), for each column of a table.
template <typename OneColumn>
void in_columns(std::size_t columns, std::size_t rows, const OneColumn& task) {
  if (rows >= items_worth_a_thread) return in_parallel(columns, task);
  for (std::size_t i = 0; i < columns; ++i) task(i);
}

}  // namespace starcat
