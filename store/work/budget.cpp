#include "store/work/budget.hpp"

#include <utility>

namespace starcat {
namespace {

std::uint64_t next_attempt() {
  thread_local std::uint64_t attempts = 0;
  return ++attempts;
}

// Puts whichever thread runs a task under the budget of the thread that spread it.
class Helping {
 public:
  explicit Helping(Budget::Tab tab) : outer_(std::exchange(Budget::tab, tab)) {}
  Helping(const Helping&) = delete;
  Helping& operator=(const Helping&) = delete;
  ~Helping() { Budget::tab = outer_; }

 private:
  Budget::Tab outer_;
};

}  // namespace

Budget::Budget(const Allowance& allowance)
    : allowance_(allowance),
      outer_(std::exchange(tab, {this, 0, allowance.may_wait_for_disk ? 0 : next_attempt()})) {}

Budget::~Budget() {
  tab = outer_;
  for (const Ending& ending : endings_) ending(std::uncaught_exceptions() == exceptions_at_start_);
}

Work Budget::spent() const { return settled_ + (tab.budget == this ? tab.unsettled : 0); }

void Budget::settle() {
  const Work work = std::exchange(tab.unsettled, 0);
  if (tab.budget == nullptr) return;
  const Work spent = tab.budget->settled_.fetch_add(work, std::memory_order_relaxed) + work;
  tab.budget->allowance_.deadline.check();
  if (spent > tab.budget->allowance_.most) throw OverBudget{spent};
}

void expect(Work work) {
  const Budget* budget = Budget::tab.budget;
  if (budget == nullptr) return;
  const Work needed = budget->spent() + work;
  if (needed > budget->allowance_.most) throw OverBudget{needed};
}

bool when_attempt_ends(Ending ending) {
  if (Budget::tab.budget == nullptr) return false;
  Budget::tab.budget->endings_.push_back(std::move(ending));
  return true;
}

double page_used() {
  const Budget* budget = Budget::tab.budget;
  if (budget == nullptr) return 0;
  const Allowance& allowance = budget->allowance_;
  const std::chrono::duration<double> elapsed = Deadline::Clock::now() - budget->start_;
  return std::max(static_cast<double>(budget->spent()) / static_cast<double>(allowance.page),
                  elapsed / allowance.page_time);
}

void in_parallel(std::size_t count, const Task& task) {
  Budget* budget = Budget::tab.budget;
  if (budget == nullptr || !budget->allowance_.spread || count < 2) {
    for (std::size_t i = 0; i < count; ++i) task(i);
    return;
  }
  budget->allowance_.spread(count, [&](std::size_t i) {
    const Helping helping({budget, 0, 0});
    task(i);
    Budget::settle();
  });
}

}  // namespace starcat
