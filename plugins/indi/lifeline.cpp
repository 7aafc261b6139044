#include "plugins/indi/lifeline.hpp"

#include <arpa/inet.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <cstring>

#include "store/error.hpp"

namespace starcat::indi {
namespace {

constexpr int step_ms = 200;  // between looks at a request to stop
constexpr int connect_ms = 3000;

sockaddr_in resolve(const plugin::Address& server) {
  const addrinfo hints{.ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(server.host.c_str(), nullptr, &hints, &found)) {
    fail(ErrorCode::not_found, "cannot find the host {}: {}", server.host, gai_strerror(error));
  }
  sockaddr_in address{};
  std::memcpy(&address, found->ai_addr, sizeof address);
  freeaddrinfo(found);
  address.sin_port = htons(server.port);
  return address;
}

// Returns 0 or an errno.
int connect_to(int socket, const sockaddr_in& address, const std::stop_token& stop) {
  if (connect(socket, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0) return 0;
  if (errno != EINPROGRESS) return errno;
  pollfd writable{.fd = socket, .events = POLLOUT};
  for (int waited_ms = 0; poll(&writable, 1, step_ms) <= 0; waited_ms += step_ms) {
    if (waited_ms >= connect_ms || stop.stop_requested()) return ETIMEDOUT;
  }
  int error = 0;
  socklen_t size = sizeof error;
  return getsockopt(socket, SOL_SOCKET, SO_ERROR, &error, &size) == 0 ? error : errno;
}

void keep_alive(int socket) {
  const auto set = [socket](int level, int option, int value) {
    setsockopt(socket, level, option, &value, sizeof value);
  };
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, 4);
  set(IPPROTO_TCP, TCP_KEEPINTVL, 2);
  set(IPPROTO_TCP, TCP_KEEPCNT, 3);
}

}  // namespace

Lifeline::Lifeline(const plugin::Address& server, const std::stop_token& stop) {
  const sockaddr_in address = resolve(server);
  std::array<char, INET_ADDRSTRLEN> numbers{};
  host_ = inet_ntop(AF_INET, &address.sin_addr, numbers.data(), numbers.size());

  socket_ = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (const int error = socket_ < 0 ? errno : connect_to(socket_, address, stop)) {
    if (socket_ >= 0) close(socket_);
    fail(ErrorCode::not_found, "cannot connect to the INDI server at {}: {}", server.to_string(),
         std::strerror(error));
  }
  keep_alive(socket_);
}

Lifeline::~Lifeline() { close(socket_); }

bool Lifeline::holds() const {
  pollfd readable{.fd = socket_, .events = POLLIN};
  if (poll(&readable, 1, step_ms) <= 0) return true;
  std::array<char, 4096> ignored{};
  return read(socket_, ignored.data(), ignored.size()) > 0;
}

}  // namespace starcat::indi
