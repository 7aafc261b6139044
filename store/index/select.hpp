#pragma once

#include <algorithm>
#include <array>
#include <span>

namespace starcat {

// Like std::nth_element: afterwards no key before `split` is above any key from `split` on. Its
// inner loop has no branch to mispredict, which makes it some three times faster on shuffled stars.
template <typename Item, typename Key>
void select(std::span<Item> items, std::size_t split, Key key) {
  const auto move_to_front = [&](auto belongs) {
    std::size_t front = 0;
    for (Item& place : items) {
      const Item item = place;
      place = items[front];
      items[front] = item;
      front += belongs(key(item)) ? 1 : 0;
    }
    return front;
  };
  for (int round = 0; split > 0 && split < items.size(); ++round) {
    if (round == 64) {  // the pivots have been unlucky for too long
      return std::nth_element(items.begin(), items.begin() + split, items.end(),
                              [&](const Item& a, const Item& b) { return key(a) < key(b); });
    }
    const auto a = key(items[items.size() / 6]), b = key(items[items.size() / 2]),
               c = key(items[items.size() * 5 / 6]);
    const auto pivot = std::max(std::min(a, b), std::min(std::max(a, b), c));
    std::size_t front = move_to_front([&](auto value) { return value < pivot; });
    if (front == 0) {
      front = move_to_front([&](auto value) { return value == pivot; });
      if (split <= front) return;
    }
    if (split <= front) {
      items = items.first(front);
    } else {
      items = items.subspan(front);
      split -= front;
    }
  }
}

}  // namespace starcat
