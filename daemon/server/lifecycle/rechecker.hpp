// Reads each catalogue's files again now and then, for a block that has rotted since it passed.
#pragma once

#include <future>

#include "daemon/server/state.hpp"
#include "daemon/service/open_catalogs.hpp"

namespace starcat {

// One catalogue at a time is read, at idle priority, by a thread that takes no lock that a request
// needs. Damage disables the catalogue, unless it is in the file of an index that is held in
// memory. For one thread at a time.
class Rechecker {
 public:
  ~Rechecker() { abandoned_ = true; }

  // Begins a pass that is due, or records one that has ended. Due several times a second.
  void tend(const State& state);

 private:
  struct Finding {
    std::string problem;
    bool is_served = false;  // the damage is where requests read
  };

  Finding read_parts() const;
  void follow_pass(const State& state);

  std::shared_ptr<HeldCatalog> held_;  // that is being read
  std::atomic<bool> abandoned_ = false;
  std::future<Finding> pass_;
};

}  // namespace starcat
