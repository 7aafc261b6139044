// The index's two searches. Both cover generously: a star that belongs is never left out, and one
// is called sure only if it belongs. The caller decides the rest from exact positions.
#pragma once

#include "store/index/index.hpp"
#include "store/sky/region.hpp"

namespace starcat {

// Magnitude codes from `first` to `last`; none if first > last.
struct CodeRange {
  int first = 0, last = no_magnitude;
};

// What is asked of stars besides their place.
struct IndexFilter {
  CodeRange possible, sure;
  double years = 0;  // how long the stars have had to move

  bool limits_magnitude() const {
    return std::max(possible.first, sure.first) > 0 ||
           std::min(possible.last, sure.last) < no_magnitude;
  }
};

// Consecutive rows: a run that is all sure, or a leaf with one bit for each of its stars.
struct Patch {
  Row first;
  std::uint32_t run;  // 0 for a leaf
  std::uint32_t sure, rim;
};

class PatchSink {
 public:
  virtual ~PatchSink() = default;
  // Returns whether to go on.
  virtual bool take(std::span<const Patch> patches) = 0;
};

// Hands over the stars that may lie in the region, in row order, skipping whole partitions and
// subtrees that end before `first_row`.
void cover(const Index& index, const Region& region, const IndexFilter& index_filter, Row first_row,
           PatchSink& sink);

// Small cones that are searched together, so that their waits for memory overlap.
struct ConeBatch {
  static constexpr std::uint32_t capacity = 256;
  std::uint32_t size = 0;
  alignas(64) std::array<double, capacity> x{}, y{}, z{};  // unit vectors
  std::array<double, capacity> chord{};
};

struct NearbyStar {
  std::uint32_t cone;
  Row row;
};

// Replaces `candidates` with the stars that may lie in each cone, by cone and then by row. Gives up
// and returns false when the cones hold so many that one search for each would do better.
bool find_candidates(const Index& index, const ConeBatch& cones, const IndexFilter& index_filter,
                     std::vector<NearbyStar>& candidates);

// to_vector for many positions. Every array has room for `count` rounded up to a multiple of 8.
void to_vectors(const double* lon_deg, const double* lat_deg, std::size_t count, double* x,
                double* y, double* z);

}  // namespace starcat
