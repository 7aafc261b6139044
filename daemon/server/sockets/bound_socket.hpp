#pragma once

#include <mutex>
#include <zmq.hpp>

#include "config/endpoint.hpp"
#include "daemon/server/sockets/socket_file.hpp"
#include "protocol/keys.hpp"
#include "store/error.hpp"

namespace starcat {

// Where a socket listens, and how it is guarded.
struct Binding {
  Endpoint endpoint;
  Descriptor passed = Descriptor();            // by systemd, already listening there
  std::filesystem::perms mode{0660};           // for ipc
  std::optional<protocol::KeyPair> keys = {};  // for tcp; a Gatekeeper must be running

  bool uses_curve() const { return keys && !endpoint.is_ipc(); }
};

struct SocketLimits {
  std::int64_t frame_bytes;  // ZeroMQ hangs up on a peer that sends more
  int unread_messages;       // for each peer; more are dropped
};

// A ZeroMQ socket that is listening, or is waiting for its tcp address. Like any, it is for one
// thread at a time.
class BoundSocket {
 public:
  // Throws `conflict` or `system`, naming the endpoint, if that is ipc. A tcp address may yet
  // appear, or come free.
  BoundSocket(zmq::context_t& context, zmq::socket_type type, Binding binding, SocketLimits limits);

  // Why it is not listening, if it is not. Safe on any thread.
  std::optional<Error> problem() const;
  // Does nothing once it is listening.
  void bind();

  zmq::socket_t& socket() { return socket_; }
  const Endpoint& endpoint() const { return endpoint_; }
  bool uses_curve() const { return uses_curve_; }

 private:
  Endpoint endpoint_;
  bool uses_curve_;
  std::optional<SocketFile> file_;
  zmq::socket_t socket_;
  bool is_bound_ = false;
  mutable std::mutex mutex_;  // guards `problem_`
  std::optional<Error> problem_;
};

}  // namespace starcat
