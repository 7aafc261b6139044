// Settles where the daemon listens, from its config and the sockets that systemd passed.
#pragma once

#include "daemon/server/access.hpp"
#include "daemon/server/lifecycle/systemd.hpp"
#include "daemon/server/sockets/bound_socket.hpp"

namespace starcat {

struct Bindings {
  std::vector<Binding> requests;
  std::optional<Binding> events;
};

// Throws if a passed socket is open to other machines, and the config does not allow for that.
Bindings plan_bindings(const Config& config, const Access& access,
                       std::vector<systemd::PassedSocket> passed);

}  // namespace starcat
