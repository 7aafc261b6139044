// One entry of the config at work: the daemon's side of the C interface.
#pragma once

#include <atomic>
#include <shared_mutex>

#include "config/config.hpp"
#include "daemon/follow/follower.hpp"

namespace starcat {

class PluginInstance {
 public:
  // `events`, and whatever `answer` uses, must last until `cut_off`.
  PluginInstance(std::string label, PluginConfig config, Follower::Answer answer, EventLog& events);
  PluginInstance(const PluginInstance&) = delete;
  PluginInstance& operator=(const PluginInstance&) = delete;

  // Loads the file and has its settings read, but starts nothing. Throws what is wrong.
  void check();
  // Prepares and starts. A failure is logged and shown by `status`.
  void start();
  // Returns when the plugin has stopped, which a faulty one may never do.
  void stop();
  // Waits for the plugin's calls into the daemon and refuses any more. A mount that it followed is
  // published as disconnected.
  void cut_off();

  bool runs(const std::string& label, const PluginConfig& config) const;
  // As those of its Follower.
  void choose_again();
  void pass_time();
  const std::string& label() const { return label_; }
  protocol::PluginStatus status() const;

 private:
  struct Calls;  // the functions in `host_`

  void prepare();
  void tell_follower(void (Follower::*action)(double));
  void set_health(std::uint32_t health, std::string_view detail);
  protocol::Reply answer(const void* bytes, std::size_t size) const;

  const std::string label_;
  const PluginConfig config_;
  const Follower::Answer answer_;
  EventLog& events_;
  const starcat_host host_;

  const struct starcat_plugin* entry_ = nullptr;
  void* instance_ = nullptr;
  std::atomic<bool> started_ = false;
  bool only_checking_ = false;
  std::optional<Follower> follower_;

  std::shared_mutex calling_;  // shared by each call that reaches beyond this object
  std::atomic<bool> cut_off_ = false;

  mutable std::recursive_mutex health_mutex_;
  std::optional<std::uint32_t> health_;  // empty until reported or started
  std::string detail_;
  std::atomic<bool> refusing_ = false;  // of pointings, so that a run of bad ones is logged once
};

}  // namespace starcat
