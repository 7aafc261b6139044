// What a Client's sockets and a Subscriber's have in common.
#pragma once

#include "protocol/client.hpp"
#include "protocol/socket.hpp"

namespace starcat::protocol {

// Sets keep-alive and CURVE, and connects without waiting. Throws bad_request, naming the endpoint.
void connect(zmq::socket_t& socket, const std::string& endpoint, const std::optional<Curve>& curve);

// The likely reason, and the remedy, when an endpoint accepts no connection.
std::string why_unreachable(const std::string& endpoint, bool with_curve);

}  // namespace starcat::protocol
