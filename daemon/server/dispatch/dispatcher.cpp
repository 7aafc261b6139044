#include "daemon/server/dispatch/dispatcher.hpp"

#include <future>

#include "daemon/server/sockets/gatekeeper.hpp"

namespace starcat {
namespace {

using Clock = Deadline::Clock;
using protocol::Reply;
using protocol::Request;

// Decoding takes time in proportion to a request's size.
constexpr std::size_t most_decoded_on_socket_thread = std::size_t{8} << 10;
constexpr std::size_t most_decoded_as_interactive = std::size_t{1} << 20;

// A long scan ends its page after this much, and well within its client's time-out if that is
// known.
constexpr Work page_work = 200 * millisecond_of_work;
constexpr std::chrono::seconds longest_page{1};
// A reply of this size takes long enough to travel that the next is worth making meanwhile.
constexpr std::size_t large_page_bytes = std::size_t{1} << 20;
// So that a client's own timer runs out first, and it can turn to a replica.
constexpr std::chrono::milliseconds timeout_grace{20};

bool is_guide(const Request& request) {
  return std::holds_alternative<protocol::Guide>(request.body);
}

Lane first_lane(const Request& request) {
  if (std::holds_alternative<protocol::Reload>(request.body)) return Lane::control;
  return std::holds_alternative<protocol::AskStatus>(request.body) ? Lane::interactive
                                                                   : Lane::socket;
}

// At least two, so that one slow request never holds up all of its kind.
unsigned worker_count(std::uint32_t configured) {
  return configured != 0 ? configured : std::clamp(std::thread::hardware_concurrency(), 2U, 32U);
}

QueueLimits queue_limits(const State& state) {
  return {state.config.limits.queued_requests, state.config.limits.queued_bytes};
}

Reply refusal(const Error& error, std::uint64_t id) {
  return {protocol::Failure{error.code(), error.what()}, id};
}

// The refusal for the exception that is being handled.
Reply current_refusal(std::uint64_t id) {
  try {
    throw;
  } catch (const Error& error) {
    return refusal(error, id);
  } catch (const std::bad_alloc&) {
    return refusal({ErrorCode::busy, "the daemon is out of memory; ask for less at once"}, id);
  } catch (const std::exception& error) {
    return refusal({ErrorCode::internal, error.what()}, id);
  }
}

void check_call(const Call& call, const State& state) {
  // A key is checked at each request too, since a reload may have struck it off.
  if (call.listener->uses_curve() && !state.access.clients.contains(client_key(call.body))) {
    fail(ErrorCode::denied, "this client's key is no longer listed in the daemon's config");
  }
  if (!call.is_well_framed) {
    fail(ErrorCode::bad_request,
         "a request is one frame, after an envelope of at most {} short frames that ends with an "
         "empty one",
         Listener::max_envelope_frames);
  }
  if (call.body.size() > state.config.limits.message_bytes) {
    fail(ErrorCode::too_large,
         "the request has {} bytes, and the limit is {} (message_bytes); send it in parts",
         call.body.size(), state.config.limits.message_bytes);
  }
}

}  // namespace

// A call on its way to a reply.
struct Dispatcher::Exchange {
  Call call;
  Clock::time_point arrival = Clock::now();
  std::size_t bytes = call.body.size();
  std::uint64_t id = protocol::request_id(protocol::bytes_of(call.body));
  std::optional<Request> request = {};  // once decoded
};

Dispatcher::Dispatcher(const WorkersConfig& workers, const CurrentState& state, Backlog& backlog,
                       Controls controls)
    : state_(state),
      backlog_(backlog),
      controls_(std::move(controls)),
      control_("reload", 1),
      bulk_("bulk", worker_count(workers.bulk)),
      interactive_("interactive", worker_count(workers.interactive)),
      guide_("guide", worker_count(workers.interactive)) {
  if (workers.bulk_is_idle) bulk_priority_.emplace(bulk_);
}

void Dispatcher::take(Call call) {
  Exchange exchange{std::move(call)};
  advance(exchange, *state_.get(), Lane::socket);
}

Reply Dispatcher::answer(const Request& request) {
  const Clock::time_point arrival = Clock::now();
  const auto state = state_.get();
  const Deadline deadline = deadline_of(&request, arrival, *state);
  const auto attempt = [&](Lane lane) {
    try {
      if (first_lane(request) == Lane::control) {
        fail(ErrorCode::denied, "a plugin may not ask for a reload");
      }
      const Allowance allowance = allowance_for(request, deadline, lane);
      const Budget budget(allowance);
      return draft(request, *state).assembled();
    } catch (const std::exception&) {
      return current_refusal(request.id);
    }
  };
  Reply reply;
  try {
    reply = attempt(Lane::interactive);
  } catch (const OverBudget&) {
    const auto promise = std::make_shared<std::promise<Reply>>();
    std::future<Reply> future = promise->get_future();
    bulk_.submit({.run = [&attempt, promise] { promise->set_value(attempt(Lane::bulk)); },
                  .refuse = [id = request.id, promise](
                                const Error& error) { promise->set_value(refusal(error, id)); },
                  .due = deadline.time},
                 queue_limits(*state));
    reply = future.get();
  }
  record(request.body.index(), arrival, std::get_if<protocol::Failure>(&reply.body));
  return reply;
}

void Dispatcher::begin_reload() {
  const auto run = [this] { respond({protocol::Reload{}}, *state_.get(), {}, Lane::control); };
  control_.submit({.run = run, .refuse = [](const Error&) {}}, queue_limits(*state_.get()));
}

void Dispatcher::tend() {
  if (bulk_priority_) bulk_priority_->raise_if_starved();
  if (const auto state = state_.get()) state->service.sweep();
  pages_ahead_.sweep();
}

void Dispatcher::stop() {
  stopping_ = true;
  if (bulk_priority_) bulk_priority_->raise();
  bulk_priority_.reset();
  guide_.close();
  interactive_.close();
  bulk_.close();
  control_.close();
}

// Does as much as belongs in this lane, and then either replies or passes the exchange on.
void Dispatcher::advance(Exchange& exchange, const State& state, Lane here) {
  Lane next = here;
  SealedReply reply;
  try {
    if (here == Lane::socket) check_call(exchange.call, state);
    if (here == Lane::socket && exchange.bytes > most_decoded_on_socket_thread) {
      next = exchange.bytes > most_decoded_as_interactive ? Lane::bulk : Lane::interactive;
    } else if (!exchange.request) {
      exchange.request = protocol::decode_request(protocol::bytes_of(exchange.call.body));
      exchange.call.body.rebuild();
      if (claim_page_ahead(exchange)) return;
      next = std::max(here, first_lane(*exchange.request));
    }
    if (next == Lane::control && !exchange.call.listener->endpoint().is_ipc()) {
      fail(ErrorCode::denied, "a reload is taken over ipc only; ask on the daemon's own host");
    }
    if (next == here) {
      const Request& request = exchange.request.value();
      reply = respond(request, state, deadline_of(&request, exchange.arrival, state), here);
    }
  } catch (const OverBudget& over) {
    next = lane_after(here, exchange.request && is_guide(*exchange.request), over.needed);
  } catch (const std::exception&) {
    next = here;
    reply = seal(current_refusal(exchange.id));
  }
  if (next == here) return finish(exchange, std::move(reply), here);
  enqueue(std::move(exchange), state, next);
}

void Dispatcher::enqueue(Exchange exchange, const State& state, Lane next) {
  const auto shared = std::make_shared<Exchange>(std::move(exchange));
  const Request* request = shared->request ? &*shared->request : nullptr;
  pool_of(next).submit({.run = [this, shared, next] { advance(*shared, *state_.get(), next); },
                        .refuse =
                            [this, shared, next](const Error& error) {
                              finish(*shared, seal(refusal(error, shared->id)), next);
                            },
                        .owner = shared->call.client(),
                        .bytes = shared->bytes,
                        .due = deadline_of(request, shared->arrival, state).time},
                       queue_limits(state));
}

WorkerPool& Dispatcher::pool_of(Lane lane) {
  if (lane == Lane::guide) return guide_;
  if (lane == Lane::interactive) return interactive_;
  return lane == Lane::bulk ? bulk_ : control_;
}

Allowance Dispatcher::allowance_for(const Request& request, Deadline deadline, Lane here) {
  deadline.check();
  Allowance allowance{.deadline = deadline,
                      .most = budget_of(here, is_guide(request)),
                      .may_wait_for_disk = here != Lane::socket};
  if (here == Lane::socket) return allowance;
  allowance.spread = std::bind_front(&WorkerPool::spread, &pool_of(here));
  allowance.page = page_work;
  allowance.page_time = std::clamp<Clock::duration>((deadline.time - Clock::now()) / 4,
                                                    std::chrono::microseconds(1), longest_page);
  return allowance;
}

Draft Dispatcher::draft(const Request& request, const State& state) const {
  const std::uint64_t id = request.id;
  if (std::holds_alternative<protocol::Reload>(request.body)) return {{controls_.reload(), id}};
  if (std::holds_alternative<protocol::AskStatus>(request.body)) return {{controls_.status(), id}};
  if (const auto* ask = std::get_if<protocol::AskLatest>(&request.body)) {
    return {{controls_.latest(*ask), id}};
  }
  return state.service.draft(request);
}

SealedReply Dispatcher::respond(const Request& request, const State& state, Deadline deadline,
                                Lane here) {
  try {
    const Allowance allowance = allowance_for(request, deadline, here);
    // What is about the daemon itself, such as a reload, takes as long as it takes.
    std::optional<Budget> budget;
    if (first_lane(request) == Lane::socket) budget.emplace(allowance);
    const auto [reply, pieces] = draft(request, state);
    return seal(reply, pieces);
  } catch (const std::exception&) {
    return seal(current_refusal(request.id));
  }
}

void Dispatcher::finish(Exchange& exchange, SealedReply reply, Lane here) {
  Frames& message = exchange.call.envelope;
  try {
    const bool is_large = reply.bytes.size() >= large_page_bytes;
    auto frame = backlog_.admit(message.front().to_string_view(), std::move(reply.bytes),
                                state_.get()->config.limits.unread_bytes);
    if (!frame) {
      fail(ErrorCode::busy,
           "too many replies to this client are unread (unread_bytes); read them, and ask again");
    }
    if (is_large && reply.next_cursor != 0) make_page_ahead(exchange, reply);
    message.push_back(std::move(*frame));
  } catch (const std::exception&) {
    reply = seal(current_refusal(exchange.id));
    message.push_back(protocol::to_message(std::move(reply.bytes)));
  }
  // Before the reply leaves, so that a status asked for next has counted it.
  record(exchange.request ? exchange.request->body.index() : Statistics::unread, exchange.arrival,
         reply.failure ? &*reply.failure : nullptr);
  if (here == Lane::socket) return exchange.call.listener->send(std::move(message));
  exchange.call.listener->post(std::move(message));
}

void Dispatcher::make_page_ahead(const Exchange& exchange, const SealedReply& last) {
  if (!std::holds_alternative<protocol::Search>(exchange.request.value().body)) return;
  Request next = exchange.request.value();
  next.id = 1;  // to be changed for the claimant's
  auto& search = std::get<protocol::Search>(next.body);
  search.view.generation = last.generation;
  search.cursor = last.next_cursor;
  const std::optional<PagesAhead::Ticket> ticket = pages_ahead_.begin(search);
  if (!ticket) return;
  const auto state = state_.get();
  const Deadline deadline = deadline_of(&next, Clock::now(), *state);
  const auto run = [this, next = std::move(next), deadline, ticket = *ticket] {
    SealedReply page = respond(next, *state_.get(), deadline, Lane::bulk);
    pages_ahead_.complete(ticket, page.failure ? std::nullopt : std::optional(std::move(page)));
  };
  bulk_.submit(
      {.run = run,
       .refuse = [this, ticket = *ticket](const Error&) { pages_ahead_.complete(ticket, {}); },
       .owner = exchange.call.client(),
       .due = deadline.time},
      queue_limits(*state));
}

bool Dispatcher::claim_page_ahead(Exchange& exchange) {
  const auto* search = std::get_if<protocol::Search>(&exchange.request.value().body);
  if (search == nullptr || search->cursor == 0) return false;
  return pages_ahead_.claim(*search, [&]() -> PagesAhead::Claimant {
    return [this, shared = std::make_shared<Exchange>(std::move(exchange))](
               std::optional<SealedReply> page) {
      if (!page) return enqueue(std::move(*shared), *state_.get(), Lane::bulk);
      protocol::change_id(page->bytes, shared->id);
      finish(*shared, std::move(*page), Lane::bulk);
    };
  });
}

void Dispatcher::record(std::size_t kind, Clock::time_point arrival,
                        const protocol::Failure* failure) {
  // Watchers poll for the latest event, and that there is none yet is a fair answer.
  const bool failed =
      failure != nullptr && !(kind == Statistics::latest && failure->code == ErrorCode::not_found);
  statistics_.record(kind, Clock::now() - arrival, failed);
  if (!failed) return;
  const std::string line = fmt::format("{} request refused: {}", Statistics::kinds.at(kind),
                                       failure->message.substr(0, 500));
  switch (failure->code) {
    case ErrorCode::internal:
    case ErrorCode::damaged:
    case ErrorCode::system: return troubles_.write(LogLevel::error, line);
    case ErrorCode::busy:
    case ErrorCode::timed_out:
    case ErrorCode::denied: return troubles_.write(LogLevel::warning, line);
    default: return write_log(LogLevel::debug, line);  // the client's own mistake
  }
}

// A reload is wanted whether or not anyone waits for it.
Deadline Dispatcher::deadline_of(const Request* request, Clock::time_point arrival,
                                 const State& state) const {
  using Seconds = std::chrono::duration<double>;
  Seconds allowed = state.config.limits.request_time;
  if (request != nullptr && request->timeout_s > 0 && first_lane(*request) != Lane::control) {
    allowed = std::min<Seconds>(allowed, Seconds(request->timeout_s) + timeout_grace);
  }
  return {arrival + std::chrono::duration_cast<Clock::duration>(allowed), &stopping_};
}

}  // namespace starcat
