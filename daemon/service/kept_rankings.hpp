// What searches by magnitude have ranked and not yet sent. It only saves time: a page whose ranking
// is gone, after a restart or on a replica, is ranked again from its cursor.
#pragma once

#include <map>
#include <mutex>

#include "store/search/ranking.hpp"

namespace starcat {

// How far a search by magnitude has got.
struct RankedStars {
  std::optional<Ranking> in_hand = {};
  std::vector<Row> rows = {};  // in order; those from `next` on follow the cursor
  std::size_t next = 0;
  bool is_all = false;  // no star follows these

  std::size_t bytes() const { return rows.size() * sizeof(Row) + (in_hand ? in_hand->bytes() : 0); }
};

// Safe to use from many threads. A key names a search, its generation and its cursor.
class KeptRankings {
 public:
  // Empty if none is kept.
  RankedStars take(const std::string& key);
  void keep(std::string key, RankedStars ranked);
  // If not, a search must not count on finding its ranking again.
  bool has_room() const;
  // Forgets those whose clients have not come back.
  void sweep(Deadline::Clock::time_point now = Deadline::Clock::now());

 private:
  struct Kept {
    RankedStars ranked;
    Deadline::Clock::time_point since;
  };

  mutable std::mutex mutex_;  // guards the two below
  std::multimap<std::string, Kept> kept_;
  std::size_t bytes_ = 0;
};

}  // namespace starcat
