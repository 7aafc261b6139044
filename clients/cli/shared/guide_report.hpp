// An answer about guide stars, put into words and rows.
#pragma once

#include <functional>
#include <map>

#include "clients/cli/shared/schedule.hpp"
#include "protocol/message.hpp"

namespace starcat::cli {

// Sentences: the answer's notes, what each probe rejected, and why any has no star.
std::vector<std::string> guide_remarks(const protocol::GuideStars& answer);

// The answers for many targets. Each has a row for each of its stars, and for a probe with none.
class NightPlan {
 public:
  void add(const std::string& target, const protocol::GuideStars& answer);
  void add_refused(const std::string& target, const std::string& why);

  // `target`, the answers' columns, and `problem`.
  Table table() const;
  // The notes, each with its targets unless it is true of all; then how many lack a star.
  std::vector<std::string> remarks() const;
  // That of the stars, unless it differs from target to target.
  std::optional<JulianYear> epoch() const { return epoch_; }
  std::uint64_t unguided() const { return unguided_; }

 private:
  Table stars_;
  std::optional<JulianYear> epoch_;
  std::vector<std::string> targets_, problems_;  // by row
  std::map<std::string, std::vector<std::string>> targets_by_note_;
  std::uint64_t answered_ = 0, refused_ = 0, unguided_ = 0;
};

// A request may be refused for one target alone, as when the rotator cannot follow it. That is the
// target's problem, unless every one is refused. With no target, the plan is for its columns alone.
NightPlan plan_targets(protocol::Responder& responder, const Schedule& schedule,
                       const protocol::Guide& common,
                       const std::function<void(std::size_t done)>& progress = {});

}  // namespace starcat::cli
