#pragma once

#include <functional>
#include <map>

#include "daemon/server/sockets/bound_socket.hpp"
#include "protocol/event.hpp"

namespace starcat {

// The socket for events. Safe to use from many threads, and never waits for a subscriber.
class Publisher {
 public:
  // With CURVE, it hangs up on a subscriber whose key `admits` has ceased to accept.
  Publisher(zmq::context_t& context, Binding binding,
            std::function<bool(std::string_view key)> admits);

  void publish(const protocol::Event& event);
  // Housekeeping, due several times a second.
  void tend();

  const Endpoint& endpoint() const { return bound_.endpoint(); }
  std::optional<Error> problem() const { return bound_.problem(); }

 private:
  struct Subscriber {
    std::string key;
    ino_t connection;  // the inode, since a descriptor's number is soon used again
  };

  void note_subscribers();
  void expel_unlisted();

  const std::function<bool(std::string_view)> admits_;
  std::mutex mutex_;  // guards the two below
  BoundSocket bound_;
  std::map<int, Subscriber> subscribers_;  // by descriptor
};

}  // namespace starcat
