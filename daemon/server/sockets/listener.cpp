#include "daemon/server/sockets/listener.hpp"

#include <algorithm>

#include "protocol/codec.hpp"

namespace starcat {
namespace {

constexpr SocketLimits socket_limits{
    // Above the limit on requests, so that one somewhat too large is told why it is refused.
    .frame_bytes = 2 * protocol::max_request_bytes,
    // ZeroMQ learns what has been sent only every half of this, so clients can count on 2,000.
    .unread_messages = 4096};

}  // namespace

Listener::Listener(zmq::context_t& context, Binding binding)
    : bound_(context, zmq::socket_type::router, std::move(binding), socket_limits),
      thread_(bound_.socket()) {}

void Listener::start(std::function<void(Call)> take) {
  const auto on_message = [this, take = std::move(take)](Frames frames) {
    take(open(std::move(frames)));
  };
  const auto on_wake = [this] {
    bound_.bind();
    send_posted();
  };
  thread_.start("socket", {on_message, on_wake});
}

void Listener::tend() {
  if (problem()) thread_.wake();
}

void Listener::post(Frames message) {
  {
    const std::lock_guard lock(mutex_);
    posted_.push_back(std::move(message));
  }
  thread_.wake();
}

bool Listener::is_stuck() {
  const bool has_stirred = has_stirred_.exchange(false);
  thread_.wake();
  return !has_stirred;
}

// The envelope runs to the empty frame. Where there is none, or no room for what comes before it,
// the envelope is the routing id alone.
Call Listener::open(Frames frames) {
  std::size_t envelope = 1;
  for (std::size_t i = 1; i < std::min(frames.size(), 1 + max_envelope_frames); ++i) {
    if (frames[i].size() > max_envelope_frame_bytes) break;
    if (frames[i].empty()) {
      envelope = i + 1;
      break;
    }
  }
  Call call{.listener = this, .is_well_framed = frames.size() == envelope + 1};
  if (frames.size() > envelope) call.body = std::move(frames[envelope]);
  frames.resize(envelope);
  call.envelope = std::move(frames);
  return call;
}

void Listener::send_posted() {
  has_stirred_ = true;
  std::vector<Frames> messages;
  {
    const std::lock_guard lock(mutex_);
    messages.swap(posted_);
  }
  for (Frames& message : messages) send(std::move(message));
}

}  // namespace starcat
