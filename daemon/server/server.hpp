// The running daemon: its sockets, workers, catalogues and plugins.
#pragma once

#include <memory>

#include "config/config.hpp"
#include "daemon/server/systemd.hpp"

namespace starcat {

// For one thread at a time; it has threads of its own.
class Server {
 public:
  // Binds every endpoint, loads the catalogues, starts the plugins and begins to serve. Requests
  // that come meanwhile wait. A passed socket stands in for the configured one with its path or
  // port; any other takes requests too.
  Server(Config config, std::vector<systemd::PassedSocket> passed);
  // Cancels the requests in hand, and tells their clients.
  ~Server();

  // Reads the config file again, in the background. The outcome is logged.
  void begin_reload();
  bool is_reloading() const;

  // Housekeeping, due several times a second.
  void tend();
  // Whether requests are going unanswered. Leave time between calls for a thread to wake.
  bool is_stuck();

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace starcat
