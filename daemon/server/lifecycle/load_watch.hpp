#pragma once

#include <atomic>

#include "daemon/log/log.hpp"
#include "daemon/server/lifecycle/systemd.hpp"

namespace starcat {

// Asks systemd for more time to start or to reload, but only while the load is getting somewhere.
class LoadWatch {
 public:
  // Safe on any thread.
  void beat() { has_moved_ = true; }

  // For one thread, several times a second during a load.
  void tend() {
    const auto now = std::chrono::steady_clock::now();
    if (has_moved_.exchange(false)) {
      systemd::extend_timeout();
      complain_at_ = now + systemd::extension;
    } else if (complain_at_ && now >= *complain_at_) {
      log(LogLevel::error,
          "loading has got nowhere for {} s; is a disk or a network share hanging?",
          systemd::extension.count());
      complain_at_.reset();
    }
  }

 private:
  std::atomic<bool> has_moved_ = true;
  std::optional<std::chrono::steady_clock::time_point> complain_at_;
};

}  // namespace starcat
