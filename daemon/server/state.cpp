#include "daemon/server/state.hpp"

#include "daemon/service/service_settings.hpp"

namespace starcat {

State::State(Config given, Access keys, const State* previous)
    : config(std::move(given)),
      access(std::move(keys)),
      service(service_settings(config), previous == nullptr ? nullptr : &previous->service) {}

std::shared_ptr<const State> CurrentState::get() const {
  const std::lock_guard lock(mutex_);
  return state_;
}

void CurrentState::replace(std::shared_ptr<const State> state) {
  const std::lock_guard lock(mutex_);
  if (state_) retired_.push_back(state_);
  state_ = std::move(state);
}

void CurrentState::sweep() {
  std::vector<std::shared_ptr<const State>> unused;  // freed after the lock is released
  const std::lock_guard lock(mutex_);
  for (auto& state : retired_) {
    if (state.use_count() == 1) unused.push_back(std::move(state));
  }
  std::erase(retired_, nullptr);
}

}  // namespace starcat
