#include "daemon/server/state.hpp"

#include "daemon/service/service_settings.hpp"

namespace starcat {
namespace {

ServiceSettings settings_with(Heartbeat heartbeat, const Config& config) {
  ServiceSettings settings = service_settings(config);
  settings.heartbeat = std::move(heartbeat);
  return settings;
}

}  // namespace

State::State(Config given, Access keys, const State* previous, Heartbeat heartbeat)
    : config(std::move(given)),
      access(std::move(keys)),
      service(settings_with(std::move(heartbeat), config),
              previous == nullptr ? nullptr : &previous->service) {}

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
