// Each target's own angle, time and duration, from the columns of its list.
#pragma once

#include "clients/cli/shared/arguments.hpp"
#include "protocol/guide.hpp"
#include "store/ingest/targets.hpp"

namespace starcat::cli {

class Schedule {
 public:
  // Borrows the list. Throws bad_request for a column that is not there, and bad_input for a value
  // that cannot be read.
  Schedule(const Arguments& arguments, const TargetList& targets);

  const std::vector<std::string>& names() const { return targets_.names; }
  // Which columns are used, and which are not.
  const std::vector<std::string>& notes() const { return notes_; }
  // `common`, with the target's own values. Throws bad_request if they cannot be served.
  protocol::Guide request_for(std::size_t target, protocol::Guide common) const;

 private:
  struct Role;
  const Column* choose(const Arguments& arguments, const Role& role);

  const TargetList& targets_;
  bool flip_, has_epoch_;
  std::vector<std::string> notes_;
  const Column *angles_ = nullptr, *times_ = nullptr, *durations_ = nullptr;
  const Column* rotator_modes_ = nullptr;  // a Keck starlist's
};

}  // namespace starcat::cli
