#pragma once

#include "daemon/log/log.hpp"
#include "daemon/server/sockets/socket_thread.hpp"

namespace starcat {

// Decides which CURVE clients may connect to a context's sockets (ZAP, ZeroMQ RFC 27). Without one,
// ZeroMQ admits any key, so it must be made before those sockets and outlive them.
class Gatekeeper {
 public:
  // Called on the gatekeeper's own thread, with a public key in Z85.
  using Judge = std::function<bool(std::string_view key)>;

  Gatekeeper(zmq::context_t& context, Judge admits);

 private:
  void answer(Frames request);

  Judge admits_;
  SparingLog refusals_;
  zmq::socket_t socket_;
  SocketThread thread_;
};

// The key of the admitted client that sent this frame; empty if there is none.
std::string_view client_key(const zmq::message_t& frame);

}  // namespace starcat
