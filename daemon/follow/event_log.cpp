#include "daemon/follow/event_log.hpp"

#include <chrono>

namespace starcat {

void EventLog::publish(protocol::Event event) {
  const std::lock_guard sending(sending_);
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  event.unix_time_s = std::chrono::duration<double>(now).count();
  event.sequence = ++sequence_;
  {
    const std::lock_guard keeping(keeping_);
    latest_[event.pointing.source] = event;
  }
  send_(event);
}

void EventLog::forget(const std::string& source) {
  const std::lock_guard keeping(keeping_);
  latest_.erase(source);
}

protocol::Reply::Body EventLog::latest(const protocol::AskLatest& request) const {
  const std::lock_guard keeping(keeping_);
  const protocol::Event* found = nullptr;
  for (const auto& [source, event] : latest_) {
    const bool wanted = request.source.empty() || source == request.source;
    if (wanted && (found == nullptr || event.sequence > found->sequence)) found = &event;
  }
  if (found != nullptr) return *found;
  const std::string who = request.source.empty() ? "" : fmt::format(" by '{}'", request.source);
  return protocol::Failure{
      ErrorCode::not_found,
      fmt::format("no pointing has been reported{}; `starcat status` shows the plugins", who)};
}

}  // namespace starcat
