#pragma once

#include <mutex>

#include "daemon/server/sockets/bound_socket.hpp"
#include "daemon/server/sockets/socket_thread.hpp"

namespace starcat {

class Listener;

// A request as it arrived.
struct Call {
  Listener* listener = nullptr;
  Frames envelope;  // the client's routing id first; all of it goes back with the reply
  zmq::message_t body = {};
  bool is_well_framed = true;

  std::string client() const { return envelope.front().to_string(); }
};

// One endpoint's ROUTER socket and its thread.
class Listener {
 public:
  static constexpr std::size_t max_envelope_frames = 8, max_envelope_frame_bytes = 255;

  // Clients can connect from now on, and their requests wait for `start`.
  Listener(zmq::context_t& context, Binding binding);

  // `take` is called on the socket's thread, so every client waits while it runs.
  void start(std::function<void(Call)> take);
  // Sends the replies that were given before, and ends the thread.
  void stop() { thread_.stop(); }

  // Sends a reply at once. Only for `take` to call.
  void send(Frames message) { send_frames(bound_.socket(), message); }
  // Has the socket's thread send a reply. Safe on any thread.
  void post(Frames message);

  // Has the socket's thread try again for an address that it could not bind.
  void tend();
  std::optional<Error> problem() const { return bound_.problem(); }

  // Whether the thread has failed to stir since the last call.
  bool is_stuck();

  const Endpoint& endpoint() const { return bound_.endpoint(); }
  bool uses_curve() const { return bound_.uses_curve(); }

 private:
  Call open(Frames frames);
  void send_posted();

  BoundSocket bound_;
  std::mutex mutex_;  // guards `posted_`
  std::vector<Frames> posted_;
  std::atomic<bool> has_stirred_ = true;
  SocketThread thread_;
};

}  // namespace starcat
