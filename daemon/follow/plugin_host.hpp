// Runs the configured plugins, and follows the mounts that they report.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "config/config.hpp"
#include "protocol/message.hpp"

namespace starcat {

// What the daemon lends to plugins. Both are called from many threads at once, from the first
// `configure` until the host is destroyed, and never with a lock held that `statuses` or `latest`
// would take.
struct PluginServices {
  std::function<protocol::Reply(const protocol::Request&)> answer;  // never given a Reload
  std::function<void(const protocol::Event&)> publish;
};

class PluginHost {
 public:
  explicit PluginHost(PluginServices services);
  // Stops every plugin, all at once, and waits under a second for those that hang.
  ~PluginHost();

  // Makes these the running plugins: unchanged ones run on, and the others start anew. A plugin
  // that cannot start is logged, shown by `statuses`, and tried again by the next call. Guide stars
  // are then chosen again, so call it after the new catalogues are serving. One caller at a time.
  void configure(const std::vector<PluginConfig>& plugins);

  // These two are quick, and safe on any thread, even during `configure`.
  std::vector<protocol::PluginStatus> statuses() const;
  // The last Event, or a not_found Failure.
  protocol::Reply::Body latest(const protocol::AskLatest& request) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// What `configure` would refuse each plugin for, short of starting it: a missing file, a wrong ABI,
// a misspelt key, a bad value. One sentence for each: "LINE: plugin LABEL: ...".
std::vector<std::string> check_plugins(const std::vector<PluginConfig>& plugins);

}  // namespace starcat
