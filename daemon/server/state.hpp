// All that a reload replaces.
#pragma once

#include <mutex>

#include "daemon/server/access.hpp"
#include "daemon/service/service.hpp"

namespace starcat {

// Immutable once made.
struct State {
  // Opens the catalogues, which may take many seconds, sharing what it can with `previous`.
  State(Config given, Access keys, const State* previous, Heartbeat heartbeat = {});

  Config config;
  Access access;
  Service service;
};

// The state that is being served. Safe to use from many threads.
class CurrentState {
 public:
  // Null until the first `replace`. A request keeps one state from start to end.
  std::shared_ptr<const State> get() const;
  void replace(std::shared_ptr<const State> state);
  // Frees the old states that no request is using. Giving back gigabytes is too slow to leave to
  // whichever request ends last.
  void sweep();

 private:
  mutable std::mutex mutex_;  // guards the two below
  std::shared_ptr<const State> state_;
  std::vector<std::shared_ptr<const State>> retired_;
};

}  // namespace starcat
