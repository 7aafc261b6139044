#include "protocol/client.hpp"

#include <algorithm>
#include <limits>
#include <thread>

#include "protocol/connect.hpp"

namespace starcat::protocol {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

// How long a replica that is not connected may hold up the next.
constexpr milliseconds connection_patience{250};

int milliseconds_until(Clock::time_point deadline) {
  const auto left = std::chrono::ceil<milliseconds>(deadline - Clock::now()).count();
  return static_cast<int>(std::clamp<std::int64_t>(left, 0, std::numeric_limits<int>::max()));
}

// Sending and receiving block in ZeroMQ with a time-out, which costs no system call of its own.
bool send(zmq::socket_t& socket, zmq::message_t frame, int flags, Clock::time_point deadline) {
  for (;;) {
    socket.set(zmq::sockopt::sndtimeo, milliseconds_until(deadline));
    if (zmq_msg_send(frame.handle(), socket.handle(), flags) >= 0) return true;
    if (zmq_errno() != EINTR) return false;
  }
}

// The last frame of the next message. It yields as it spins, since the daemon may need this core.
std::optional<zmq::message_t> receive(zmq::socket_t& socket, Clock::time_point spin_until,
                                      Clock::time_point deadline) {
  zmq::message_t frame;
  while (Clock::now() < spin_until) {
    if (zmq_msg_recv(frame.handle(), socket.handle(), ZMQ_DONTWAIT) < 0) {
      std::this_thread::yield();
    } else if (!frame.more()) {
      return frame;
    }
  }
  socket.set(zmq::sockopt::rcvtimeo, milliseconds_until(deadline));
  for (;;) {
    if (zmq_msg_recv(frame.handle(), socket.handle(), 0) >= 0) {
      if (!frame.more()) return frame;
    } else if (zmq_errno() == EINTR) {
      socket.set(zmq::sockopt::rcvtimeo, milliseconds_until(deadline));
    } else {
      return std::nullopt;
    }
  }
}

Buffer encode_within_limit(const Request::Body& body, std::uint64_t id) {
  Buffer buffer = encode(body, id);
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

// It has too much queued, or is shutting down.
bool is_busy(const Reply& reply) {
  const auto* failure = std::get_if<Failure>(&reply.body);
  return failure != nullptr &&
         (failure->code == ErrorCode::busy || failure->code == ErrorCode::cancelled);
}

}  // namespace

struct Client::State {
  struct Replica {
    std::string endpoint;
    zmq::socket_t socket = {};
    bool asked = false;  // the request in hand has gone to it
  };

  ClientOptions options;
  zmq::context_t context = {};
  std::vector<Replica> replicas = {};
  std::size_t preferred = 0;
  std::uint64_t last_id = 0;

  // A new socket forgets whatever the old one had yet to send or receive.
  void open(Replica& replica) {
    replica.socket = zmq::socket_t(context, zmq::socket_type::dealer);
    // Sending then waits for a connection, which tells an absent daemon from a slow one.
    replica.socket.set(zmq::sockopt::immediate, true);
    connect(replica.socket, replica.endpoint, options.curve);
  }

  std::optional<Reply> exchange(Replica& replica, const Request::Body& body,
                                Clock::time_point connected_by) {
    const auto deadline = Clock::now() + options.timeout;
    Buffer request = encode_within_limit(body, ++last_id);
    if (!send(replica.socket, {}, ZMQ_SNDMORE, connected_by)) return std::nullopt;
    replica.asked = true;
    if (send(replica.socket, to_message(std::move(request)), 0, deadline)) {
      const bool near = replica.endpoint.starts_with("ipc://");
      const auto spin_until = near ? Clock::now() + options.spin : Clock::time_point();
      while (const auto frame = receive(replica.socket, spin_until, deadline)) {
        Reply reply = decode_from(replica.endpoint, *frame);
        if (reply.id == last_id || reply.id == 0) return reply;
      }
    }
    open(replica);
    return std::nullopt;
  }

  // Goes round those that have no connection yet until the time is up. Busy beats nothing.
  std::optional<Reply> ask_in_turn(const Request::Body& body) {
    const std::size_t first = preferred;
    const std::size_t count = std::holds_alternative<Reload>(body) ? 1 : replicas.size();
    const auto give_up = Clock::now() + options.timeout;
    const auto patience =
        count == 1 ? options.timeout : std::min(options.timeout, connection_patience);
    std::optional<Reply> busy;
    std::size_t unasked = count;
    for (Replica& replica : replicas) replica.asked = false;
    do {
      for (std::size_t turn = 0; turn < count; ++turn) {
        const std::size_t index = (first + turn) % replicas.size();
        if (replicas[index].asked) continue;
        std::optional<Reply> reply = exchange(replicas[index], body, Clock::now() + patience);
        if (replicas[index].asked) --unasked;
        if (!reply) continue;
        preferred = index;
        if (!is_busy(*reply)) return reply;
        busy = std::move(reply);
      }
    } while (!busy && unasked > 0 && Clock::now() < give_up);
    if (!busy) fail(ErrorCode::timed_out, "{}", describe_silence(first, count));
    return busy;
  }

  std::string describe_silence(std::size_t first, std::size_t count) const {
    std::string text;
    for (std::size_t turn = 0; turn < count; ++turn) {
      const Replica& replica = replicas[(first + turn) % replicas.size()];
      text +=
          fmt::format("{}no answer from {} within {:g} s ({})", turn == 0 ? "timed out: " : "; ",
                      replica.endpoint, std::chrono::duration<double>(options.timeout).count(),
                      replica.asked ? "it took the request, then stopped or needed longer"
                                    : why_unreachable(replica.endpoint, options.curve.has_value()));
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
    state_->open(state_->replicas.emplace_back(State::Replica{endpoint}));
  }
}

Client::Client(const std::string& endpoint)
    : Client(ClientOptions{.endpoints = split_endpoints(endpoint)}) {}
Client::Client(Client&&) noexcept = default;
Client& Client::operator=(Client&&) noexcept = default;
Client::~Client() = default;

Reply Client::respond(const Request& request) {
  return {std::move(state_->ask_in_turn(request.body)->body), request.id};
}

const std::string& Client::endpoint() const { return state_->replicas[state_->preferred].endpoint; }

struct Subscriber::State {
  std::string endpoint;
  zmq::context_t context = {};
  zmq::socket_t socket{context, zmq::socket_type::sub};
};

Subscriber::Subscriber(const std::string& endpoint, const std::optional<Curve>& curve)
    : state_(new State{endpoint}) {
  state_->socket.set(zmq::sockopt::subscribe, "");
  connect(state_->socket, endpoint, curve);
}

Subscriber::Subscriber(Subscriber&&) noexcept = default;
Subscriber& Subscriber::operator=(Subscriber&&) noexcept = default;
Subscriber::~Subscriber() = default;

std::optional<Event> Subscriber::next(milliseconds timeout) {
  const auto wait = std::clamp<std::int64_t>(timeout.count(), 0, std::numeric_limits<int>::max());
  state_->socket.set(zmq::sockopt::rcvtimeo, static_cast<int>(wait));
  zmq::message_t frame;
  if (zmq_msg_recv(frame.handle(), state_->socket.handle(), 0) < 0) return std::nullopt;
  Reply reply = decode_from(state_->endpoint, frame);
  if (auto* event = std::get_if<Event>(&reply.body)) return std::move(*event);
  fail(ErrorCode::bad_input, "{} published something other than an event", state_->endpoint);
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
