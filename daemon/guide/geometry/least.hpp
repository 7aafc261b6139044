// The angle of a set at which something is least.
#pragma once

#include <algorithm>
#include <cmath>

#include "daemon/guide/geometry/angles.hpp"

namespace starcat::guide {

// An angle that is chosen at the end of a range is this far inside it, so that it works as printed.
inline constexpr double inside_end_deg = 0.01;

inline AngleRange inner_part(AngleRange range) {
  const double step = std::min(inside_end_deg, range.width() / 2);
  return {range.from + step, range.to - step};
}

struct Least {
  double angle = 0, value = HUGE_VAL;
};

// Tries each range at most 3 degrees apart, and then closes in on the best to 0.01 degree. Of
// several in a row that are as good, it takes the middle. The set must not be empty.
template <typename Function>
Least least_over(const AngleSet& set, Function value_at) {
  Least best;
  AngleRange home, level;  // the best's range, and the part of it that is as good
  double stride = 0;
  for (const AngleRange whole : set) {
    const AngleRange range = inner_part(whole);
    const int steps = static_cast<int>(std::ceil(range.width() / 3));
    AngleRange run;
    double previous = HUGE_VAL;
    for (int step = 0; step <= steps; ++step) {
      const double angle = range.from + range.width() * step / std::max(steps, 1);
      const double value = value_at(angle);
      run = {value == previous ? run.from : angle, angle};
      previous = value;
      if (value > best.value || (value == best.value && run.width() <= level.width())) continue;
      best = {angle, value};
      home = range;
      level = run;
      stride = range.width() / std::max(steps, 1);
    }
  }
  if (level.width() > 0 && value_at(level.middle()) <= best.value) best.angle = level.middle();
  while (stride > inside_end_deg && best.value > 0) {
    stride /= 2;
    for (const double angle : {best.angle - stride, best.angle + stride}) {
      if (angle < home.from || angle > home.to) continue;
      if (const double value = value_at(angle); value < best.value) best = {angle, value};
    }
  }
  return best;
}

}  // namespace starcat::guide
