#include "protocol/link.hpp"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdlib>
#include <cstring>
#include <limits>
#include <thread>

namespace starcat::protocol {
namespace {

constexpr std::string_view ipc = "ipc://", tcp = "tcp://";

// For this long a reply is awaited on the socket alone, which takes fewer system calls.
constexpr std::chrono::milliseconds prompt_reply{10};
// From one attempt to connect to the next. A subscriber may go on being refused for days.
constexpr std::chrono::milliseconds asking_pause{100}, listening_pause{1000};
constexpr std::chrono::milliseconds longest_unwatched_wait{100};

int milliseconds_until(Link::Clock::time_point deadline) {
  const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Link::Clock::now());
  return static_cast<int>(
      std::clamp<std::int64_t>(left.count(), 0, std::numeric_limits<int>::max()));
}

zmq::socket_t monitor_of(zmq::context_t& context, zmq::socket_t& socket, int events) {
  static std::atomic<std::uint64_t> made = 0;  // a closed monitor's name is not free at once
  const std::string name = fmt::format("inproc://monitor-{}", ++made);
  zmq::socket_t monitor(context, zmq::socket_type::pair);
  if (zmq_socket_monitor(socket.handle(), name.c_str(), events) != 0) throw zmq::error_t();
  monitor.connect(name);
  return monitor;
}

void set_keys(zmq::socket_t& socket, const Curve& curve) {
  if (!is_key(curve.server_key) || !is_key(curve.client.public_key) ||
      !is_key(curve.client.secret_key)) {
    fail(ErrorCode::bad_request,
         "CURVE needs the server's public key and the client's pair, each 40 characters of Z85");
  }
  socket.set(zmq::sockopt::curve_serverkey, curve.server_key);
  socket.set(zmq::sockopt::curve_publickey, curve.client.public_key);
  socket.set(zmq::sockopt::curve_secretkey, curve.client.secret_key);
}

void connect(zmq::socket_t& socket, const std::string& endpoint,
             const std::optional<Curve>& curve) {
  socket.set(zmq::sockopt::linger, 0);
  if (endpoint.starts_with(tcp)) {
    // Without these, a host that lost power leaves its connections open for good.
    socket.set(zmq::sockopt::tcp_keepalive, 1);
    socket.set(zmq::sockopt::tcp_keepalive_idle, 30);
    socket.set(zmq::sockopt::tcp_keepalive_intvl, 5);
    socket.set(zmq::sockopt::ipv6, endpoint.find('[') != std::string::npos);
    if (curve) set_keys(socket, *curve);
  } else if (!endpoint.starts_with(ipc)) {
    fail(ErrorCode::bad_request, "'{}' is not an endpoint; write ipc:///PATH or tcp://HOST:PORT",
         endpoint);
  }
  if (zmq_connect(socket.handle(), endpoint.c_str()) != 0) {
    fail(
        ErrorCode::bad_request,
        "cannot use the endpoint '{}': {}; write tcp://HOST:PORT, or ipc:///PATH with a path of at "
        "most 107 bytes",
        endpoint, zmq_strerror(zmq_errno()));
  }
}

}  // namespace

std::vector<std::string> split_endpoints(std::string_view list) {
  std::vector<std::string> endpoints;
  while (!list.empty()) {
    std::string_view one = list.substr(0, list.find(','));
    list.remove_prefix(std::min(list.size(), one.size() + 1));
    while (one.starts_with(' ')) one.remove_prefix(1);
    while (one.ends_with(' ')) one.remove_suffix(1);
    if (!one.empty()) endpoints.emplace_back(one);
  }
  return endpoints;
}

std::vector<std::string> default_endpoints() {
  const char* list = std::getenv("STARCAT_ENDPOINT");
  std::vector<std::string> endpoints = split_endpoints(list == nullptr ? "" : list);
  if (endpoints.empty()) endpoints.emplace_back(system_endpoint);
  return endpoints;
}

Link::Link(zmq::context_t& context, zmq::socket_type type, std::string endpoint,
           std::optional<Curve> curve, std::function<void()> while_waiting)
    : context_(context),
      type_(type),
      endpoint_(std::move(endpoint)),
      curve_(std::move(curve)),
      while_waiting_(std::move(while_waiting)) {
  open();
}

void Link::open() {
  close();
  zmq::socket_t socket(context_, type_);
  const bool asks = type_ == zmq::socket_type::dealer;
  if (asks) {
    socket.set(zmq::sockopt::sndhwm, 0);
    // With no reconnection at all, ZeroMQ would not report an attempt that fails.
    socket.set(zmq::sockopt::reconnect_ivl, std::numeric_limits<int>::max());
  } else {
    socket.set(zmq::sockopt::subscribe, "");
  }
  zmq::socket_t monitor = monitor_of(
      context_, socket,
      asks ? ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_CONNECT_RETRIED | ZMQ_EVENT_DISCONNECTED
           : ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL);
  connect(socket, endpoint_, curve_);
  socket_ = std::move(socket);
  monitor_ = std::move(monitor);
  state_ = State::connecting;
  next_attempt_ = Clock::now() + (asks ? asking_pause : listening_pause);
}

void Link::close() {
  // ZeroMQ's own thread would wait for ever to report to a monitor that has gone.
  if (socket_) zmq_socket_monitor(socket_.handle(), nullptr, 0);
  socket_.close();
  monitor_.close();
  state_ = State::ended;
}

void Link::refresh() {
  zmq::message_t frame;
  while (!has_ended() && zmq_msg_recv(frame.handle(), monitor_.handle(), ZMQ_DONTWAIT) >= 0) {
    if (!frame.more()) continue;  // the endpoint, which follows each event
    std::uint16_t event = 0;
    std::memcpy(&event, frame.data(), sizeof event);
    state_ = event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED ? State::connected : State::ended;
  }
}

// Sleeps until there may be news, or until it is time to connect again. False after a signal.
bool Link::wait(Clock::time_point deadline) {
  if (while_waiting_) {
    while_waiting_();
    deadline = std::min(deadline, Clock::now() + longest_unwatched_wait);
  }
  if (has_ended()) {
    if (poll(nullptr, 0, milliseconds_until(std::min(deadline, next_attempt_))) < 0) return false;
    if (Clock::now() >= next_attempt_) open();
    return true;
  }
  std::array<zmq_pollitem_t, 2> watched{
      {{socket_.handle(), 0, ZMQ_POLLIN, 0}, {monitor_.handle(), 0, ZMQ_POLLIN, 0}}};
  if (zmq_poll(watched.data(), watched.size(), milliseconds_until(deadline)) < 0) return false;
  if (watched[1].revents != 0) refresh();
  return true;
}

bool Link::connect_by(Clock::time_point deadline) {
  while (state_ != State::connected) {
    wait(deadline);
    if (Clock::now() >= deadline) break;
  }
  return state_ == State::connected;
}

void Link::send(Buffer request) {
  const auto sends = [this](zmq::message_t frame, int flags) {
    while (zmq_msg_send(frame.handle(), socket_.handle(), flags | ZMQ_DONTWAIT) < 0) {
      if (zmq_errno() != EINTR) return false;
    }
    return true;
  };
  if (!sends({}, ZMQ_SNDMORE) || !sends(to_message(std::move(request)), 0)) state_ = State::ended;
}

std::optional<zmq::message_t> Link::read(int flags) {
  for (zmq::message_t frame; zmq_msg_recv(frame.handle(), socket_.handle(), flags) >= 0;) {
    if (!frame.more()) return frame;
  }
  return std::nullopt;
}

std::optional<zmq::message_t> Link::receive(Clock::time_point spin_until,
                                            Clock::time_point deadline) {
  const auto prompt_until = std::min(deadline, Clock::now() + prompt_reply);
  std::optional<zmq::message_t> frame;
  for (auto now = Clock::now(); !frame && !has_ended() && now < deadline; now = Clock::now()) {
    if (now < std::min(spin_until, prompt_until)) {
      frame = read(ZMQ_DONTWAIT);
      if (!frame) std::this_thread::yield();  // the daemon may need this core
    } else if (now < prompt_until) {
      socket_.set(zmq::sockopt::rcvtimeo, milliseconds_until(prompt_until));
      frame = read(0);
    } else {
      wait(deadline);
      frame = read(ZMQ_DONTWAIT);
    }
  }
  return frame;
}

std::optional<zmq::message_t> Link::listen(Clock::time_point deadline) {
  std::optional<zmq::message_t> frame = read(ZMQ_DONTWAIT);
  while (!frame && wait(deadline)) {
    frame = read(ZMQ_DONTWAIT);
    if (Clock::now() >= deadline) break;
  }
  return frame;
}

std::string Link::why_unreachable() const {
  if (endpoint_.starts_with(tcp)) {
    return curve_ ? "is starcatd running there, with this server key, and is our key listed?"
                  : "is starcatd running there, and does it need CURVE keys?";
  }
  if (access(endpoint_.c_str() + ipc.size(), W_OK) != 0 && errno == EACCES) {
    return "permission denied; join the group that owns the socket";
  }
  return "is starcatd running?";
}

}  // namespace starcat::protocol
