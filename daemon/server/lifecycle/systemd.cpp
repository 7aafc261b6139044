#include "daemon/server/lifecycle/systemd.hpp"

#include <netdb.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <systemd/sd-daemon.h>

#include <algorithm>
#include <array>

#include "store/error.hpp"

namespace starcat::systemd {
namespace {

void notify(std::string_view state, std::string_view status) {
  std::string line(status);
  std::ranges::replace(line, '\n', ' ');
  sd_notify(0, fmt::format("{}STATUS={}", state, line).c_str());
}

Endpoint endpoint_of(int descriptor) {
  sockaddr_storage storage{};
  auto* address = reinterpret_cast<sockaddr*>(&storage);
  socklen_t size = sizeof storage;
  if (sd_is_socket(descriptor, AF_UNSPEC, SOCK_STREAM, 1) > 0 &&
      getsockname(descriptor, address, &size) == 0) {
    if (storage.ss_family == AF_UNIX) {
      const char* path = reinterpret_cast<sockaddr_un*>(address)->sun_path;
      if (*path != '\0') return parse_endpoint(fmt::format("ipc://{}", path));
    } else if (std::array<char, NI_MAXHOST> host{}, port{};
               getnameinfo(address, size, host.data(), host.size(), port.data(), port.size(),
                           NI_NUMERICHOST | NI_NUMERICSERV) == 0) {
      const char* form = storage.ss_family == AF_INET6 ? "tcp://[{}]:{}" : "tcp://{}:{}";
      return parse_endpoint(fmt::format(fmt::runtime(form), host.data(), port.data()));
    }
  }
  fail(ErrorCode::bad_input,
       "systemd passed a socket that cannot be served; use ListenStream= with a path or a port, "
       "and Accept=no");
}

}  // namespace

void notify_status(std::string_view status) { notify("", status); }
void notify_ready(std::string_view status) { notify("READY=1\n", status); }
void notify_reloading() { notify("RELOADING=1\n", "reloading"); }
void notify_stopping() { notify("STOPPING=1\n", "stopping"); }
void extend_timeout() {
  sd_notify(
      0,
      fmt::format("EXTEND_TIMEOUT_USEC={}", std::chrono::microseconds(extension).count()).c_str());
}
void feed_watchdog() { sd_notify(0, "WATCHDOG=1"); }

std::optional<std::chrono::microseconds> watchdog_interval() {
  std::uint64_t microseconds = 0;
  if (sd_watchdog_enabled(0, &microseconds) <= 0) return {};
  return std::chrono::microseconds(microseconds);
}

std::vector<PassedSocket> take_sockets() {
  std::vector<PassedSocket> sockets;
  const int count = sd_listen_fds(1);
  for (int number = SD_LISTEN_FDS_START; number < SD_LISTEN_FDS_START + count; ++number) {
    sockets.push_back({endpoint_of(number), Descriptor(number)});
  }
  return sockets;
}

}  // namespace starcat::systemd
