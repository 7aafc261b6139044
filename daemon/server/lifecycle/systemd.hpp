// What the daemon and systemd tell each other. Without systemd, all of it does nothing.
#pragma once

#include <chrono>
#include <optional>
#include <vector>

#include "config/endpoint.hpp"
#include "daemon/server/sockets/descriptor.hpp"

namespace starcat::systemd {

void notify_status(std::string_view status);
void notify_ready(std::string_view status);
void notify_reloading();
void notify_stopping();
// Asks for this long from now, to start or to reload.
inline constexpr std::chrono::seconds extension{30};
void extend_timeout();

// How long systemd waits to be fed before it restarts the daemon.
std::optional<std::chrono::microseconds> watchdog_interval();
void feed_watchdog();

struct PassedSocket {
  Endpoint endpoint;
  Descriptor descriptor;
};

// The sockets of socket activation. Call it once, before any thread starts. Throws if one is not a
// listening stream socket with a path or a port.
std::vector<PassedSocket> take_sockets();

}  // namespace starcat::systemd
