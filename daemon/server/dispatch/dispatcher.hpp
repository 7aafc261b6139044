// Takes each request to the thread that should answer it, and its reply back.
#pragma once

#include "daemon/log/log.hpp"
#include "daemon/server/dispatch/backlog.hpp"
#include "daemon/server/dispatch/idle_priority.hpp"
#include "daemon/server/dispatch/lanes.hpp"
#include "daemon/server/dispatch/pages_ahead.hpp"
#include "daemon/server/dispatch/statistics.hpp"
#include "daemon/server/sockets/listener.hpp"
#include "daemon/server/state.hpp"

namespace starcat {

// The requests that are about the daemon itself. They may throw, and run on many threads, but for
// `reload`, which has one to itself.
struct Controls {
  std::function<protocol::Status()> status;
  std::function<protocol::Status()> reload;
  std::function<protocol::Reply::Body(const protocol::AskLatest&)> latest;
};

// Each lane but the socket's has a queue and threads of its own, so none waits for another. Every
// request gets exactly one reply.
class Dispatcher {
 public:
  Dispatcher(const WorkersConfig& workers, const CurrentState& state, Backlog& backlog,
             Controls controls);

  // For a listener's thread.
  void take(Call call);
  // For a plugin's thread, which waits.
  protocol::Reply answer(const protocol::Request& request);
  // A reload that no one waits for.
  void begin_reload();

  // These three are for one thread. `tend` is due several times a second, until `stop`.
  void tend();
  bool is_stuck() const { return guide_.is_stuck() || interactive_.is_stuck() || bulk_.is_stuck(); }
  // Cancels what is queued or running, and whatever comes later.
  void stop();

  const Statistics& statistics() const { return statistics_; }

 private:
  struct Exchange;

  void advance(Exchange& exchange, const State& state, Lane here);
  void enqueue(Exchange exchange, const State& state, Lane next);
  WorkerPool& pool_of(Lane lane);
  Allowance allowance_for(const protocol::Request& request, Deadline deadline, Lane here);
  // Under the caller's Budget.
  Draft draft(const protocol::Request& request, const State& state) const;
  // Throws only OverBudget.
  SealedReply respond(const protocol::Request& request, const State& state, Deadline deadline,
                      Lane here);
  void finish(Exchange& exchange, SealedReply reply, Lane here);

  void make_page_ahead(const Exchange& exchange, const SealedReply& last);
  // If it returns true, it has taken the exchange.
  bool claim_page_ahead(Exchange& exchange);

  void record(std::size_t kind, Deadline::Clock::time_point arrival,
              const protocol::Failure* failure);
  Deadline deadline_of(const protocol::Request* request, Deadline::Clock::time_point arrival,
                       const State& state) const;

  const CurrentState& state_;
  Backlog& backlog_;
  const Controls controls_;
  Statistics statistics_;
  SparingLog troubles_;
  PagesAhead pages_ahead_;
  std::atomic<bool> stopping_ = false;
  WorkerPool control_, bulk_, interactive_, guide_;
  std::optional<IdlePriority> bulk_priority_;
};

}  // namespace starcat
