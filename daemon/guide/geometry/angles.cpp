#include "daemon/guide/geometry/angles.hpp"

#include <fmt/core.h>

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

AngleSet without(const AngleSet& set, const AngleSet& taken, double gap) {
  AngleSet between;
  double from = -HUGE_VAL;
  for (const AngleRange range : taken) {
    if (from <= range.from - gap) between.push_back({from, range.from - gap});
    from = range.to + gap;
  }
  between.push_back({from, HUGE_VAL});
  return intersection(set, between);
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

AngleSet directions_within(const AngleSet& set, AngleRange window) {
  std::vector<AngleRange> parts;
  for (const AngleRange range : set) {
    if (range.is_full_turn()) return {window};
    const double from = range.from + 360 * std::floor((window.from - range.from) / 360);
    for (const double start : {from, from + 360}) {
      const AngleRange part{std::max(start, window.from),
                            std::min(start + range.width(), window.to)};
      if (part.from <= part.to) parts.push_back(part);
    }
  }
  return union_of(std::move(parts));
}

std::string to_string(AngleRange range) {
  if (range.is_full_turn()) return "0–360°";
  const double scale = range.width() >= 10 ? 1 : range.width() >= 0.2 ? 10 : 1000;
  const double from = std::ceil(range.from * scale) / scale;
  const double to = std::floor(range.to * scale) / scale;
  if (from >= to) return fmt::format("{:g}°", wrapped(range.middle()));
  return fmt::format("{:g}–{:g}°", wrapped(from), 360 - wrapped(-to));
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
