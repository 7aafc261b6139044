// Numbers the events of all mounts, sends them on in that order, and keeps the last of each.
#pragma once

#include <functional>
#include <map>
#include <mutex>

#include "protocol/message.hpp"

namespace starcat {

// Safe on any thread.
class EventLog {
 public:
  explicit EventLog(std::function<void(const protocol::Event&)> send) : send_(std::move(send)) {}

  void publish(protocol::Event event);
  void forget(const std::string& source);
  // An Event, or a not_found Failure. It never waits for an event to be sent.
  protocol::Reply::Body latest(const protocol::AskLatest& request) const;

 private:
  const std::function<void(const protocol::Event&)> send_;
  std::mutex sending_;
  std::uint64_t sequence_ = 0;
  mutable std::mutex keeping_;
  std::map<std::string, protocol::Event> latest_;
};

}  // namespace starcat
