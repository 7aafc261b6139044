#pragma once

#include <algorithm>
#include <deque>
#include <map>
#include <optional>
#include <string>

#include "store/invariant.hpp"

namespace starcat {

struct QueueLimits {
  std::size_t items = 0, bytes = 0;
};

// A queue in which owners take turns, so that one who floods it delays only itself. For one thread
// at a time.
template <typename Item>
class FairQueue {
 public:
  bool empty() const { return items_ == 0; }

  void push(const std::string& owner, Item item, std::size_t bytes) {
    const auto [line, is_new] = lines_.try_emplace(owner);
    if (is_new) turns_.push_back(line);
    line->second.entries.push_back({std::move(item), bytes});
    line->second.bytes += bytes;
    ++items_;
    bytes_ += bytes;
    STARCAT_ASSERT(books_balance());
  }

  // The oldest item of the owner whose turn it is. The queue must not be empty.
  Item pop() {
    STARCAT_ASSERT(!empty());
    const auto line = turns_.front();
    turns_.pop_front();
    Entry entry = std::move(line->second.entries.front());
    line->second.entries.pop_front();
    if (!line->second.entries.empty()) turns_.push_back(line);
    return settle(line, std::move(entry));
  }

  // While the queue is over a limit, gives up the newest item of the owner who holds most. A lone
  // item is kept whatever its size.
  std::optional<Item> shed(QueueLimits limits) {
    const bool too_many = items_ > limits.items;
    if (items_ <= 1 || (!too_many && bytes_ <= limits.bytes)) return {};
    const auto held = [&](Place line) {
      return too_many ? line->second.entries.size() : line->second.bytes;
    };
    // From the back, so that among equals the last to come loses.
    const Place line = *std::max_element(turns_.rbegin(), turns_.rend(),
                                         [&](Place a, Place b) { return held(a) < held(b); });
    Entry entry = std::move(line->second.entries.back());
    line->second.entries.pop_back();
    if (line->second.entries.empty()) std::erase(turns_, line);
    return settle(line, std::move(entry));
  }

 private:
  struct Entry {
    Item item;
    std::size_t bytes;
  };
  struct Line {
    std::deque<Entry> entries;
    std::size_t bytes = 0;
  };
  using Place = typename std::map<std::string, Line>::iterator;

  Item settle(Place line, Entry entry) {
    --items_;
    bytes_ -= entry.bytes;
    line->second.bytes -= entry.bytes;
    if (line->second.entries.empty()) lines_.erase(line);
    STARCAT_ASSERT(books_balance());
    return std::move(entry.item);
  }

  // Every owner with items has one turn, and the totals are those of their lines.
  bool books_balance() const {
    std::size_t items = 0, bytes = 0;
    for (const auto line : turns_) {
      if (line->second.entries.empty()) return false;
      items += line->second.entries.size();
      bytes += line->second.bytes;
    }
    return turns_.size() == lines_.size() && items == items_ && bytes == bytes_;
  }

  std::map<std::string, Line> lines_;
  std::deque<Place> turns_;
  std::size_t items_ = 0, bytes_ = 0;
};

}  // namespace starcat
