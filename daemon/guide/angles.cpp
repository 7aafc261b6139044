#include "daemon/guide/angles.hpp"

#include <algorithm>
#include <cmath>

namespace starcat::guide {
namespace {

void join_ends(AngleSet& set) {
  if (set.size() < 2 || set.back().to < set.front().from + 360) return;
  set.back().to = set.front().to + 360;
  set.erase(set.begin());
}

}  // namespace

double wrapped(double degrees) {
  const double angle = degrees - 360 * std::floor(degrees / 360);
  return angle < 360 ? angle : 0;  // a tiny negative angle rounds up to 360
}

double AngleRange::distance(double angle) const {
  const double past_start = wrapped(angle - from);
  return std::max(0.0, std::min(past_start - width(), 360 - past_start));
}

bool contains(const AngleSet& set, double angle) {
  return std::ranges::any_of(set, [&](AngleRange range) { return range.contains(angle); });
}

bool overlap(const AngleSet& a, const AngleSet& b) {
  for (const AngleRange first : a) {
    for (const AngleRange second : b) {
      if (first.from <= second.to && second.from <= first.to) return true;
    }
  }
  return false;
}

AngleSet intersection(const AngleSet& a, const AngleSet& b) {
  AngleSet both;
  for (const AngleRange first : a) {
    for (const AngleRange second : b) {
      const AngleRange shared{std::max(first.from, second.from), std::min(first.to, second.to)};
      if (shared.from <= shared.to) both.push_back(shared);
    }
  }
  return both;
}

AngleSet union_of(std::vector<AngleRange> ranges) {
  std::ranges::sort(ranges, {}, &AngleRange::from);
  AngleSet set;
  for (const AngleRange range : ranges) {
    if (set.empty() || range.from > set.back().to) set.push_back(range);
    set.back().to = std::max(set.back().to, range.to);
  }
  return set;
}

AngleRange widest_range(AngleSet set) {
  join_ends(set);
  // A symmetric field gives ranges of one width, and rounding should not choose between them.
  return std::ranges::max(set,
                          [](AngleRange a, AngleRange b) { return a.width() + 1e-6 < b.width(); });
}

AngleRange nearest_range(AngleSet set, double angle) {
  join_ends(set);
  return std::ranges::min(set, {}, [&](AngleRange range) { return range.distance(angle); });
}

}  // namespace starcat::guide
