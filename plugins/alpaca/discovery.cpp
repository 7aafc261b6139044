#include "plugins/alpaca/discovery.hpp"

#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <nlohmann/json.hpp>
#include <system_error>

#include "store/error.hpp"

namespace starcat::alpaca {
namespace {

constexpr std::string_view question = "alpacadiscovery1";
constexpr std::chrono::milliseconds time_to_answer(500);
constexpr std::size_t max_servers = 16;

class UdpSocket {
 public:
  UdpSocket() = default;
  UdpSocket(const UdpSocket&) = delete;
  UdpSocket& operator=(const UdpSocket&) = delete;
  ~UdpSocket() { close(descriptor); }

  const int descriptor = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
};

sockaddr_in socket_address(const plugin::Address& where) {
  sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(where.port)};
  if (inet_pton(AF_INET, where.host.c_str(), &address.sin_addr) != 1) {
    fail(ErrorCode::bad_request,
         "discovery must be true, false, or an IPv4 address such as 192.168.1.255, not '{}'",
         where.host);
  }
  return address;
}

std::optional<plugin::Address> receive_answer(const UdpSocket& udp) {
  std::array<char, 1024> bytes = {};
  sockaddr_in sender = {};
  socklen_t sender_size = sizeof sender;
  const ssize_t size = recvfrom(udp.descriptor, bytes.data(), bytes.size(), MSG_DONTWAIT,
                                reinterpret_cast<sockaddr*>(&sender), &sender_size);
  if (size <= 0) return {};
  const auto answer =
      nlohmann::json::parse(bytes.data(), bytes.data() + size, nullptr, /*allow_exceptions=*/false);
  const auto port = answer.find("AlpacaPort");
  if (port == answer.end() || !port->is_number_integer() || *port < 1 || *port > 65535) return {};
  std::array<char, INET_ADDRSTRLEN> host = {};
  inet_ntop(AF_INET, &sender.sin_addr, host.data(), host.size());
  return plugin::Address{host.data(), port->get<std::uint16_t>()};
}

}  // namespace

void check_discovery(const plugin::Address& where) { socket_address(where); }

std::vector<plugin::Address> discover(const plugin::Address& where, const std::stop_token& stop) {
  const sockaddr_in address = socket_address(where);
  const UdpSocket udp;
  const int yes = 1;
  if (setsockopt(udp.descriptor, SOL_SOCKET, SO_BROADCAST, &yes, sizeof yes) != 0 ||
      sendto(udp.descriptor, question.data(), question.size(), 0,
             reinterpret_cast<const sockaddr*>(&address), sizeof address) < 0) {
    fail(ErrorCode::not_found, "cannot look for Alpaca servers at {}: {}", where.to_string(),
         std::generic_category().message(errno));
  }
  std::vector<plugin::Address> servers;
  const auto deadline = std::chrono::steady_clock::now() + time_to_answer;
  while (std::chrono::steady_clock::now() < deadline && !stop.stop_requested() &&
         servers.size() < max_servers) {
    pollfd readable{.fd = udp.descriptor, .events = POLLIN};
    if (poll(&readable, 1, 50) <= 0) continue;
    const auto server = receive_answer(udp);
    if (server && std::ranges::count(servers, *server) == 0) servers.push_back(*server);
  }
  return servers;
}

}  // namespace starcat::alpaca
