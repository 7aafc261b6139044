#pragma once

#include <map>
#include <mutex>
#include <optional>

#include "protocol/socket.hpp"

namespace starcat {

// Bounds the memory of replies that their clients have not read. ZeroMQ counts only messages, and
// one may be tens of megabytes. Safe to use from many threads; it must outlive the ZeroMQ context.
class Backlog {
 public:
  // Smaller replies are not counted: ZeroMQ's own limit bounds them well enough.
  static constexpr std::size_t least_counted = 4096;

  // The reply as a message, which counts against the client until ZeroMQ frees it. Empty if that
  // would take all clients past `limit`, or this one past a quarter of it. A client with nothing
  // unread is never refused, so others' neglect costs it nothing.
  std::optional<zmq::message_t> admit(std::string_view client, protocol::Buffer reply,
                                      std::size_t limit);

 private:
  struct Loan;
  using Accounts = std::map<std::string, std::size_t>;
  void repay(const Loan& loan);

  std::mutex mutex_;  // guards the two below
  Accounts accounts_;
  std::size_t total_ = 0;
};

}  // namespace starcat
