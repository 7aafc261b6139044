// Sets of position angles.
#pragma once

#include <string>
#include <vector>

namespace starcat::guide {

// From one position angle up to another, in degrees, ends included. Neither end is wrapped, so
// `to` is never below `from`. A fixed angle is a range of no width.
struct AngleRange {
  double from = 0, to = 0;

  double width() const { return to - from; }
  double middle() const { return (from + to) / 2; }
  bool is_full_turn() const { return width() >= 360; }
  // The shortest turn from `angle` into the range.
  double distance(double angle) const;
  bool contains(double angle) const { return distance(angle) <= 1e-9; }
};

// Disjoint and ascending. Sets that are combined must lie within one range of at most a turn.
using AngleSet = std::vector<AngleRange>;

// Into [0, 360).
double wrapped(double degrees);

bool contains(const AngleSet& set, double angle);
bool overlap(const AngleSet& a, const AngleSet& b);
AngleSet intersection(const AngleSet& a, const AngleSet& b);
// What is left of `set` more than `gap` away from `taken`.
AngleSet without(const AngleSet& set, const AngleSet& taken, double gap);
// Of ranges in any order, disjoint or not.
AngleSet union_of(std::vector<AngleRange> ranges);

// The same directions, whole turns away, that lie within `window`, which is at most a turn.
AngleSet directions_within(const AngleSet& set, AngleRange window);

// "40–55°", rounded inwards so that both ends work.
std::string to_string(AngleRange range);

// These take a set that is not empty, and join its ends if they meet round the circle.
AngleRange widest_range(AngleSet set);
AngleRange nearest_range(AngleSet set, double angle);

}  // namespace starcat::guide
