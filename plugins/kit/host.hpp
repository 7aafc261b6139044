// The C interface as plugins in C++ see it.
#pragma once

#include <chrono>
#include <stop_token>

#include "plugins/kit/settings.hpp"
#include "protocol/message.hpp"

namespace starcat::plugin {

// Safe on any thread.
class Host : public protocol::Responder {
 public:
  explicit Host(const starcat_host& host) : host_(host) {}

  protocol::Reply respond(const protocol::Request& request) override;

  // False if the daemon refused it.
  bool report(starcat_pointing pointing) const;
  void report_health(std::uint32_t health, const std::string& detail) const;

 private:
  const starcat_host& host_;
};

// Sleeps, but wakes at a request to stop, and then returns false.
bool rest(const std::stop_token& stop, std::chrono::duration<double> time);

// Returns 0, or else -1 with what `action` threw as the reason.
template <typename Action>
int attempt(const starcat_host* host, Action action) noexcept {
  try {
    action();
    return 0;
  } catch (const std::exception& error) {
    host->report_health(host, STARCAT_HEALTH_FAILED, error.what());
    return -1;
  }
}

// The value of `starcat_plugin` for a class that is made from a Host and from what `read_options`
// makes of the Settings, and runs until destroyed. Either may throw.
template <typename Instance, auto read_options>
constexpr struct starcat_plugin entry_for(const char* const* keys,
                                          std::uint32_t flags = 0) noexcept {
  const auto start = [](const starcat_host* host, void** instance) noexcept {
    return attempt(host,
                   [&] { *instance = new Instance(Host(*host), read_options(Settings(*host))); });
  };
  const auto stop = [](void* instance) noexcept { delete static_cast<Instance*>(instance); };
  const auto check = [](const starcat_host* host) noexcept {
    return attempt(host, [&] { read_options(Settings(*host)); });
  };
  return {STARCAT_PLUGIN_ABI, sizeof(struct starcat_plugin), flags, keys, start, stop, check};
}

}  // namespace starcat::plugin
