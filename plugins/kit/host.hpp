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

  Settings settings() const { return Settings(host_); }
  protocol::Reply respond(const protocol::Request& request) override;

  // False if the daemon refused it.
  bool report(starcat_pointing pointing) const;
  void report_health(std::uint32_t health, const std::string& detail) const;

 private:
  const starcat_host& host_;
};

// Sleeps, but wakes at a request to stop, and then returns false.
bool rest(const std::stop_token& stop, std::chrono::duration<double> time);

// The value of `starcat_plugin` for a class that is made from a Host and runs until destroyed.
// What its constructor throws becomes the reason for a failed start.
template <typename Instance>
constexpr struct starcat_plugin entry_for(const char* const* keys,
                                          std::uint32_t flags = 0) noexcept {
  const auto start = [](const starcat_host* host, void** instance) noexcept {
    try {
      *instance = new Instance(Host(*host));
      return 0;
    } catch (const std::exception& error) {
      host->report_health(host, STARCAT_HEALTH_FAILED, error.what());
      return -1;
    }
  };
  const auto stop = [](void* instance) noexcept { delete static_cast<Instance*>(instance); };
  return {STARCAT_PLUGIN_ABI, sizeof(struct starcat_plugin), flags, keys, start, stop};
}

}  // namespace starcat::plugin
