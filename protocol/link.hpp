// A Client's or a Subscriber's socket, and the state of its connection.
#pragma once

#include "protocol/client.hpp"
#include "protocol/socket.hpp"

namespace starcat::protocol {

// ZeroMQ hides that a connection was lost, with the requests on it, and never tries again after a
// refusal. So a Link watches its socket, and makes a new one when that has ended. A DEALER ends
// with its first connection, so that nothing is sent late or twice behind the caller's back; a SUB
// reconnects by itself, and ends only when it is refused.
class Link {
 public:
  using Clock = std::chrono::steady_clock;

  // Does not wait for the daemon. Throws bad_request, naming the endpoint.
  Link(zmq::context_t& context, zmq::socket_type type, std::string endpoint,
       std::optional<Curve> curve, std::function<void()> while_waiting = {});
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;
  ~Link() { close(); }

  // Costs nothing once connected, so it may not know of a loss until `refresh` or `receive`.
  bool connect_by(Clock::time_point deadline);
  void refresh();
  bool has_ended() const { return state_ == State::ended; }
  // Forgets whatever has yet to be sent or received.
  void close();

  // Never waits. A request that cannot leave shows as the end of the link.
  void send(Buffer request);
  // The last frame of the next message; empty once the time is up or the link has ended. A prompt
  // reply costs no more than on a bare socket.
  std::optional<zmq::message_t> receive(Clock::time_point spin_until, Clock::time_point deadline);
  // The next message, on this connection or a later one; empty if the time is up or a signal came.
  std::optional<zmq::message_t> listen(Clock::time_point deadline);

  const std::string& endpoint() const { return endpoint_; }
  // The likely reason, and the remedy, when it gets no connection.
  std::string why_unreachable() const;

 private:
  enum class State : std::uint8_t { connecting, connected, ended };

  void open();
  bool wait(Clock::time_point deadline);
  std::optional<zmq::message_t> read(int flags);

  zmq::context_t& context_;
  const zmq::socket_type type_;
  const std::string endpoint_;
  const std::optional<Curve> curve_;
  const std::function<void()> while_waiting_;  // as in ClientOptions
  zmq::socket_t socket_, monitor_;
  State state_ = State::ended;
  Clock::time_point next_attempt_;
};

}  // namespace starcat::protocol
