#include "protocol/client.hpp"

#include <algorithm>
#include <deque>
#include <limits>

#include "protocol/link.hpp"

namespace starcat::protocol {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

// How long a replica that is not connected may hold up the next.
constexpr milliseconds connection_patience{250};
// A request that is lost this often may be what kills the daemon.
constexpr int most_losses = 4;

Buffer encode_within_limit(const Request::Body& body, std::uint64_t id, milliseconds timeout) {
  Buffer buffer = encode(body, id, std::chrono::duration<double>(timeout).count());
  if (buffer.size() > max_request_bytes) {
    fail(ErrorCode::too_large, "the request takes {} bytes, over the limit of {} MiB; split it",
         buffer.size(), max_request_bytes >> 20);
  }
  return buffer;
}

Reply decode_from(const std::string& endpoint, const zmq::message_t& frame) {
  try {
    return decode_reply(bytes_of(frame));
  } catch (const Error& error) {
    fail(ErrorCode::bad_input, "cannot read what {} sent: {}", endpoint, error.what());
  }
}

bool failed_with(const Reply& reply, ErrorCode code) {
  const auto* failure = std::get_if<Failure>(&reply.body);
  return failure != nullptr && failure->code == code;
}

}  // namespace

struct Client::State {
  // How the request in hand has fared with one replica.
  struct Attempt {
    std::optional<Clock::time_point> deadline;  // from when the replica first took it
    int losses = 0;
    bool is_over = false;
  };
  struct Replica {
    Replica(zmq::context_t& context, const std::string& endpoint, const ClientOptions& given)
        : link(context, zmq::socket_type::dealer, endpoint, given.curve, given.while_waiting) {}
    Link link;
    Attempt attempt;
  };

  ClientOptions options;
  zmq::context_t context = {};
  std::deque<Replica> replicas = {};
  std::size_t preferred = 0;
  std::uint64_t last_id = 0;

  std::optional<Reply> await_reply(Link& link, Clock::time_point deadline) const {
    const bool near = link.endpoint().starts_with("ipc://");
    const auto spin_until = near ? Clock::now() + options.spin : Clock::time_point();
    while (const auto frame = link.receive(spin_until, deadline)) {
      Reply reply = decode_from(link.endpoint(), *frame);
      if (reply.id == last_id || reply.id == 0) return reply;
    }
    return std::nullopt;
  }

  // Asks again each time that the connection is lost, for as long as another can be had.
  std::optional<Reply> exchange(Replica& replica, const Request::Body& body,
                                milliseconds patience) {
    auto& [link, attempt] = replica;
    const bool may_repeat = !std::holds_alternative<Reload>(body);
    if (!may_repeat) link.refresh();
    while (!attempt.is_over) {
      Buffer request = encode_within_limit(body, ++last_id, options.timeout);
      const auto began = Clock::now();
      const auto deadline = attempt.deadline.value_or(began + options.timeout);
      if (began >= deadline || !link.connect_by(std::min(deadline, began + patience))) break;
      attempt.deadline = deadline;
      link.send(std::move(request));
      if (std::optional<Reply> reply = await_reply(link, deadline)) {
        // A daemon that is stopping may soon have a successor.
        attempt.is_over = !may_repeat || !failed_with(*reply, ErrorCode::cancelled);
        if (!attempt.is_over) link.close();
        return reply;
      }
      attempt.is_over = !link.has_ended() || ++attempt.losses == most_losses || !may_repeat;
      link.close();
    }
    return std::nullopt;
  }

  // Goes round those that have no connection until the time is up. A refusal beats nothing.
  Reply ask_in_turn(const Request::Body& body) {
    const std::size_t first = preferred;
    const std::size_t count = std::holds_alternative<Reload>(body) ? 1 : replicas.size();
    const auto give_up = Clock::now() + options.timeout;
    const auto patience =
        count == 1 ? options.timeout : std::min(options.timeout, connection_patience);
    std::optional<Reply> refusal;
    for (Replica& replica : replicas) replica.attempt = {};
    for (bool go_round = true; go_round; go_round &= Clock::now() < give_up) {
      go_round = false;
      for (std::size_t turn = 0; turn < count; ++turn) {
        const std::size_t index = (first + turn) % replicas.size();
        std::optional<Reply> reply = exchange(replicas[index], body, patience);
        go_round |= !replicas[index].attempt.is_over;
        if (!reply) continue;
        preferred = index;
        if (!failed_with(*reply, ErrorCode::busy) && !failed_with(*reply, ErrorCode::cancelled)) {
          return std::move(*reply);
        }
        refusal = std::move(reply);
      }
      if (refusal && failed_with(*refusal, ErrorCode::busy)) break;
    }
    if (!refusal) fail(ErrorCode::timed_out, "{}", describe_silence(first, count));
    return std::move(*refusal);
  }

  std::string describe_silence(std::size_t first, std::size_t count) const {
    std::string text;
    for (std::size_t turn = 0; turn < count; ++turn) {
      const auto& [link, attempt] = replicas[(first + turn) % replicas.size()];
      const std::string why = !attempt.is_over     ? link.why_unreachable()
                              : attempt.losses > 0 ? "it took the request, then hung up"
                                                   : "it took the request, and needed longer";
      text +=
          fmt::format("{}no answer from {} within {:g} s ({})", turn == 0 ? "timed out: " : "; ",
                      link.endpoint(), std::chrono::duration<double>(options.timeout).count(), why);
    }
    return text;
  }
};

Client::Client(ClientOptions options) : state_(new State{std::move(options)}) {
  milliseconds& timeout = state_->options.timeout;
  if (state_->options.endpoints.empty()) fail(ErrorCode::bad_request, "no endpoint was given");
  if (timeout.count() <= 0) {
    fail(ErrorCode::bad_request, "the time-out must be positive, not {} ms", timeout.count());
  }
  timeout = std::min(timeout, milliseconds(std::numeric_limits<int>::max()));
  state_->options.spin = std::clamp<std::chrono::microseconds>(state_->options.spin, {}, timeout);
  for (const std::string& endpoint : state_->options.endpoints) {
    state_->replicas.emplace_back(state_->context, endpoint, state_->options);
  }
}

Client::Client(const std::string& endpoint)
    : Client(ClientOptions{.endpoints = split_endpoints(endpoint)}) {}
Client::Client(Client&&) noexcept = default;
Client& Client::operator=(Client&&) noexcept = default;
Client::~Client() = default;

Reply Client::respond(const Request& request) {
  return {state_->ask_in_turn(request.body).body, request.id};
}

const std::string& Client::endpoint() const {
  return state_->replicas[state_->preferred].link.endpoint();
}

struct Subscriber::State {
  State(const std::string& endpoint, const std::optional<Curve>& curve)
      : link(context, zmq::socket_type::sub, endpoint, curve) {}
  zmq::context_t context;
  Link link;
};

Subscriber::Subscriber(const std::string& endpoint, const std::optional<Curve>& curve)
    : state_(std::make_unique<State>(endpoint, curve)) {}

Subscriber::Subscriber(Subscriber&&) noexcept = default;
Subscriber& Subscriber::operator=(Subscriber&&) noexcept = default;
Subscriber::~Subscriber() = default;

std::optional<Event> Subscriber::next(milliseconds timeout) {
  const auto wait = std::clamp<std::int64_t>(timeout.count(), 0, std::numeric_limits<int>::max());
  const auto frame = state_->link.listen(Clock::now() + milliseconds(wait));
  if (!frame) return std::nullopt;
  Reply reply = decode_from(state_->link.endpoint(), *frame);
  if (auto* event = std::get_if<Event>(&reply.body)) return std::move(*event);
  fail(ErrorCode::bad_input, "{} published something other than an event", state_->link.endpoint());
}

std::string events_endpoint(Client& client) {
  std::string published = client.ask<Status>(AskStatus{}).publish_endpoint;
  const std::string& asked = client.endpoint();
  if (published.empty()) {
    fail(ErrorCode::not_found, "{} publishes no events; set `publish` in its configuration", asked);
  }
  const auto host = [](const std::string& tcp) { return tcp.substr(0, tcp.rfind(':')); };
  const bool over_ipc = asked.starts_with("ipc://");
  if (published.starts_with("ipc://")) {
    const bool same_host = over_ipc || asked.starts_with("tcp://127.") ||
                           host(asked) == "tcp://localhost" || host(asked) == "tcp://[::1]";
    if (same_host) return published;
    fail(ErrorCode::not_found, "{} publishes only on its own host, at {}; set `publish` to tcp",
         asked, published);
  }
  for (const char* wildcard : {"tcp://*", "tcp://0.0.0.0", "tcp://[::]"}) {
    if (host(published) != wildcard) continue;
    return (over_ipc ? "tcp://127.0.0.1" : host(asked)) + published.substr(published.rfind(':'));
  }
  return published;
}

}  // namespace starcat::protocol
