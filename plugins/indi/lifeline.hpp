// An idle connection to an INDI server, which shows that the server is there.
//
// libindi's own cannot: a tracking mount is silent, so a server that lost power looks the same as
// one with nothing to say. And libindi prints a line for every attempt to connect.
#pragma once

#include <stop_token>

#include "plugins/kit/settings.hpp"

namespace starcat::indi {

class Lifeline {
 public:
  // Throws not_found, with the reason, if it cannot connect or is asked to stop.
  Lifeline(const plugin::Address& server, const std::stop_token& stop);
  Lifeline(const Lifeline&) = delete;
  Lifeline& operator=(const Lifeline&) = delete;
  ~Lifeline();

  // The server's IPv4 address in numbers; libindi takes no other kind.
  const std::string& host() const { return host_; }

  // Waits a fraction of a second for the connection to break. A host that has vanished is noticed
  // in about ten seconds.
  bool holds() const;

 private:
  int socket_ = -1;
  std::string host_;
};

}  // namespace starcat::indi
