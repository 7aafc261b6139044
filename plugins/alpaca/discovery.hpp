// Alpaca's discovery: one UDP datagram, which each server answers with its HTTP port.
#pragma once

#include <stop_token>
#include <vector>

#include "plugins/kit/settings.hpp"

namespace starcat::alpaca {

inline constexpr std::uint16_t discovery_port = 32227;

// Throws bad_request unless its host is an IPv4 address in numbers, which may be a broadcast one.
void check_discovery(const plugin::Address& where);

// The servers that answer within half a second, each once, and at most 16. Throws not_found if the
// question cannot be sent.
std::vector<plugin::Address> discover(const plugin::Address& where, const std::stop_token& stop);

}  // namespace starcat::alpaca
