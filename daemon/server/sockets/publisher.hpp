#pragma once

#include <mutex>

#include "daemon/server/sockets/bound_socket.hpp"
#include "protocol/socket.hpp"

namespace starcat {

// The PUB socket for events. Safe to use from many threads, and never waits for a subscriber.
class Publisher {
 public:
  Publisher(zmq::context_t& context, Binding binding)
      : bound_(context, zmq::socket_type::pub, std::move(binding),
               {.frame_bytes = 4096, .unread_messages = 1000}) {}

  void publish(const protocol::Event& event) {
    zmq::message_t message = protocol::to_message(protocol::encode(protocol::Reply{event}));
    const std::lock_guard lock(mutex_);
    zmq_msg_send(message.handle(), bound_.socket().handle(), ZMQ_DONTWAIT);
  }

  // ZeroMQ frees what a departed subscriber held only when the socket is next used.
  void tend() {
    const std::lock_guard lock(mutex_);
    static_cast<void>(bound_.socket().get(zmq::sockopt::events));
  }

  const Endpoint& endpoint() const { return bound_.endpoint(); }

 private:
  std::mutex mutex_;  // guards the socket
  BoundSocket bound_;
};

}  // namespace starcat
