#include "daemon/service/kept_rankings.hpp"

namespace starcat {
namespace {

constexpr std::size_t most_kept = 256, most_kept_bytes = std::size_t{256} << 20;
constexpr std::chrono::seconds kept_for{10};

}  // namespace

RankedStars KeptRankings::take(const std::string& key) {
  const std::lock_guard lock(mutex_);
  auto node = kept_.extract(key);
  if (node.empty()) return {};
  bytes_ -= key.size() + node.mapped().ranked.bytes();
  return std::move(node.mapped().ranked);
}

void KeptRankings::keep(std::string key, RankedStars ranked) try {
  const std::size_t bytes = key.size() + ranked.bytes();
  const std::lock_guard lock(mutex_);
  kept_.emplace(std::move(key), Kept{std::move(ranked), Deadline::Clock::now()});
  bytes_ += bytes;
} catch (const std::bad_alloc&) {
  return;  // it will be ranked again
}

bool KeptRankings::has_room() const {
  const std::lock_guard lock(mutex_);
  return kept_.size() < most_kept && bytes_ < most_kept_bytes;
}

void KeptRankings::sweep(Deadline::Clock::time_point now) {
  std::vector<RankedStars> unwanted;  // freed after the lock is released
  const std::lock_guard lock(mutex_);
  for (auto entry = kept_.begin(); entry != kept_.end();) {
    if (now < entry->second.since + kept_for) {
      ++entry;
      continue;
    }
    bytes_ -= entry->first.size() + entry->second.ranked.bytes();
    unwanted.push_back(std::move(entry->second.ranked));
    entry = kept_.erase(entry);
  }
}

}  // namespace starcat
