#include "protocol/connect.hpp"

#include <unistd.h>

#include <cstdlib>

namespace starcat::protocol {
namespace {

constexpr std::string_view ipc = "ipc://", tcp = "tcp://";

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

std::string why_unreachable(const std::string& endpoint, bool with_curve) {
  if (endpoint.starts_with(tcp)) {
    return with_curve ? "is starcatd running there, with this server key, and is our key listed?"
                      : "is starcatd running there, and does it need CURVE keys?";
  }
  if (access(endpoint.c_str() + ipc.size(), W_OK) != 0 && errno == EACCES) {
    return "permission denied; join the group that owns the socket";
  }
  return "is starcatd running?";
}

}  // namespace starcat::protocol
