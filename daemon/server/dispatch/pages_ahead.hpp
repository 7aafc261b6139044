// Pages that are made before they are asked for, while the one before travels.
#pragma once

#include <functional>
#include <list>
#include <mutex>

#include "daemon/server/dispatch/sealed_reply.hpp"
#include "store/work/deadline.hpp"

namespace starcat {

// Holds only a few, and not for long, so a client that leaves costs little. Safe to use from many
// threads.
class PagesAhead {
 public:
  // Is given nothing if the page could not be made.
  using Claimant = std::function<void(std::optional<SealedReply>)>;
  struct Page {
    std::string search;  // encoded
    std::optional<SealedReply> reply = {};
    Deadline::Clock::time_point made = {};
    Claimant claimant = {};
  };
  using Ticket = std::list<Page>::iterator;

  // Empty if there is no room. Otherwise `complete` must follow, once.
  std::optional<Ticket> begin(const protocol::Search& search);
  void complete(Ticket ticket, std::optional<SealedReply> reply);

  // If this very search has been begun, calls `make_claimant` and returns true. The claimant is
  // called when the page is complete, which may be at once.
  bool claim(const protocol::Search& search, const std::function<Claimant()>& make_claimant);

  // Drops the pages that nobody has come for.
  void sweep(Deadline::Clock::time_point now = Deadline::Clock::now());

 private:
  std::mutex mutex_;  // guards `pages_`
  std::list<Page> pages_;
};

}  // namespace starcat
