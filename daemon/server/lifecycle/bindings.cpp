#include "daemon/server/lifecycle/bindings.hpp"

#include "store/error.hpp"

namespace starcat {

Bindings plan_bindings(const Config& config, const Access& access,
                       std::vector<systemd::PassedSocket> passed) {
  const auto adopt = [&](systemd::PassedSocket& socket) {
    if (!socket.endpoint.is_local() && !config.curve && !config.insecure) {
      fail(ErrorCode::denied,
           "systemd passed {}, which can be reached from other machines; add a 'curve' section to "
           "{}, or accept anyone with 'insecure: true'",
           socket.endpoint.address(), config.file.string());
    }
    return Binding{socket.endpoint, std::move(socket.descriptor), config.socket_mode, access.keys};
  };
  // A host has many spellings, so tcp sockets are matched by port.
  const auto bind = [&](const Endpoint& endpoint) {
    for (systemd::PassedSocket& socket : passed) {
      const bool matches =
          socket.endpoint.path == endpoint.path && socket.endpoint.port == endpoint.port;
      if (matches && socket.descriptor) return adopt(socket);
    }
    return Binding{endpoint, Descriptor(), config.socket_mode, access.keys};
  };

  Bindings bindings;
  for (const Endpoint& endpoint : config.listen) bindings.requests.push_back(bind(endpoint));
  if (config.publish) bindings.events = bind(*config.publish);
  for (systemd::PassedSocket& socket : passed) {
    if (socket.descriptor) bindings.requests.push_back(adopt(socket));
  }
  return bindings;
}

}  // namespace starcat
