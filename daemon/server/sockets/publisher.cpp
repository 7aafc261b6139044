#include "daemon/server/sockets/publisher.hpp"

#include <fcntl.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "daemon/server/sockets/gatekeeper.hpp"
#include "protocol/socket.hpp"

namespace starcat {
namespace {

// Only an XPUB shows who subscribes.
BoundSocket bind_for_events(zmq::context_t& context, Binding binding) {
  const auto type = binding.uses_curve() ? zmq::socket_type::xpub : zmq::socket_type::pub;
  return {context, type, std::move(binding), {.frame_bytes = 4096, .unread_messages = 1000}};
}

// The inode of a connection to this port; 0 for anything else.
ino_t connection_to(std::uint16_t port, int descriptor) {
  static_assert(offsetof(sockaddr_in, sin_port) == offsetof(sockaddr_in6, sin6_port));
  sockaddr_in6 local{};
  socklen_t size = sizeof local;
  struct stat status {};
  const bool is_ours = getsockname(descriptor, reinterpret_cast<sockaddr*>(&local), &size) == 0 &&
                       local.sin6_family != AF_UNIX && ntohs(local.sin6_port) == port &&
                       fstat(descriptor, &status) == 0;
  return is_ours ? status.st_ino : 0;
}

}  // namespace

Publisher::Publisher(zmq::context_t& context, Binding binding,
                     std::function<bool(std::string_view)> admits)
    : admits_(std::move(admits)), bound_(bind_for_events(context, std::move(binding))) {}

void Publisher::publish(const protocol::Event& event) {
  zmq::message_t message = protocol::to_message(protocol::encode(protocol::Reply{event}));
  const std::lock_guard lock(mutex_);
  expel_unlisted();
  zmq_msg_send(message.handle(), bound_.socket().handle(), ZMQ_DONTWAIT);
}

void Publisher::tend() {
  const std::lock_guard lock(mutex_);
  bound_.bind();
  expel_unlisted();
  // ZeroMQ frees what a departed subscriber held only when the socket is next used.
  static_cast<void>(bound_.socket().get(zmq::sockopt::events));
}

void Publisher::note_subscribers() {
  zmq::message_t subscription;
  while (zmq_msg_recv(subscription.handle(), bound_.socket().handle(), ZMQ_DONTWAIT) >= 0) {
    const int descriptor = zmq_msg_get(subscription.handle(), ZMQ_SRCFD);
    if (const ino_t connection = connection_to(endpoint().port, descriptor)) {
      subscribers_[descriptor] = {std::string(client_key(subscription)), connection};
    }
  }
}

// ZeroMQ cannot drop one peer, but takes a connection that was shut down for one that was lost.
void Publisher::expel_unlisted() {
  if (!bound_.uses_curve()) return;
  note_subscribers();
  std::erase_if(subscribers_, [this](const auto& entry) {
    const auto& [descriptor, subscriber] = entry;
    if (admits_(subscriber.key)) return false;
    const Descriptor held(fcntl(descriptor, F_DUPFD_CLOEXEC, 0));  // ZeroMQ may close its own
    if (!held && errno != EBADF) return false;
    if (connection_to(endpoint().port, held.get()) == subscriber.connection) {
      shutdown(held.get(), SHUT_RDWR);
    }
    return true;
  });
}

}  // namespace starcat
