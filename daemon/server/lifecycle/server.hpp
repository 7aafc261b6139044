// The running daemon: its sockets, workers, catalogues and plugins.
#pragma once

#include <list>

#include "daemon/follow/plugin_host.hpp"
#include "daemon/server/dispatch/dispatcher.hpp"
#include "daemon/server/lifecycle/load_watch.hpp"
#include "daemon/server/lifecycle/mount_watch.hpp"
#include "daemon/server/lifecycle/rechecker.hpp"
#include "daemon/server/sockets/gatekeeper.hpp"
#include "daemon/server/sockets/publisher.hpp"
#include "daemon/server/sockets/time_slice.hpp"

namespace starcat {

// For one thread at a time; it has threads of its own.
class Server {
 public:
  // Binds every endpoint, loads the catalogues, starts the plugins and begins to serve. Requests
  // that come meanwhile wait. A passed socket stands in for the configured one with its path or
  // port; any other takes requests too. A tcp endpoint that cannot be bound is tried again and
  // again, provided that requests can come by some other.
  Server(Config config, std::vector<systemd::PassedSocket> passed, LoadWatch& load_watch);
  // Cancels the requests in hand, and tells their clients.
  ~Server();

  // Reads the config file again, in the background. The outcome is logged.
  void begin_reload() { dispatcher_.begin_reload(); }

  // Housekeeping, due several times a second.
  void tend();
  // Whether requests are going unanswered. Leave time between calls for a thread to wake.
  bool is_stuck();

 private:
  Server(const WorkersConfig& workers, LoadWatch& load_watch);

  void bind(const Config& config, const Access& access, std::vector<systemd::PassedSocket> passed);
  void announce_endpoints();
  void serve(Config config, Access access);
  protocol::Status reload();
  void end_reload(const std::string& problem);
  protocol::Status status() const;

  const std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  LoadWatch& load_watch_;
  MountWatch mounts_;
  Rechecker rechecker_;
  std::atomic<bool> reloading_ = false;
  std::string summary_;  // for whichever thread is starting or reloading
  mutable std::mutex problem_mutex_;
  std::string reload_problem_;
  std::map<const void*, std::string> announced_;  // the last line logged about each socket

  // Each of these may use those above it until it is destroyed.
  CurrentState state_;
  Backlog backlog_;
  zmq::context_t context_ = context_with_short_slices();
  std::optional<Gatekeeper> gatekeeper_;
  std::list<Listener> listeners_;
  std::optional<Publisher> publisher_;
  Dispatcher dispatcher_;
  PluginHost plugins_;
};

}  // namespace starcat
