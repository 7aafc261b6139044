// The index's searches. They cover generously: a star that belongs is never left out, and one
// is called sure only if it belongs. The caller decides the rest from exact positions.
#pragma once

#include "store/index/index.hpp"
#include "store/sky/region.hpp"

namespace starcat {

// A coordinate of up to 61,036 cells is good to 0.004 in float32, and a distance to 0.02.
inline constexpr float cell_slack = 0.05F;

// Magnitude codes from `first` to `last`; none if first > last.
struct CodeRange {
  int first = 0, last = no_magnitude;
};

// What is asked of stars besides their place.
struct IndexFilter {
  CodeRange possible, sure;
  double years = 0;  // how long the stars have had to move

  // How far a star of 1 mas/yr has moved, on the unit sphere and rounded up.
  double drift_per_speed() const { return Angle::mas(std::abs(years)).radians() * (1 + 1e-5); }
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

  std::uint32_t stars() const {
    return run + static_cast<std::uint32_t>(std::popcount(sure | rim));
  }
};

class PatchSink {
 public:
  virtual ~PatchSink() = default;
  // Returns whether to go on.
  virtual bool take(std::span<const Patch> patches) = 0;
};

// Keeps patches in a list, which it empties first, until they hold over `most` stars.
struct PatchList final : PatchSink {
  explicit PatchList(std::vector<Patch>& list, std::uint64_t most_stars = UINT64_MAX)
      : patches(list), most(most_stars) {
    patches.clear();
  }
  bool take(std::span<const Patch> more) override {
    patches.insert(patches.end(), more.begin(), more.end());
    for (const Patch& patch : more) stars += patch.stars();
    return stars <= most;
  }

  std::vector<Patch>& patches;
  std::uint64_t most, stars = 0;
};

// Hands over the stars that may lie in the region, in row order, skipping whole partitions and
// subtrees that end before `first_row`.
void cover(const Index& index, const Region& region, const IndexFilter& index_filter, Row first_row,
           PatchSink& sink);

// Hands over the same stars from the middle of the region's bounds outwards, always taking the
// nearest subtree next. It borrows its arguments.
class OutwardWalk {
 public:
  OutwardWalk(const Index& index, const Region& region, const IndexFilter& index_filter);

  // Replaces `patches` with the next `stars` or so, in row order; or with fewer, if it has passed
  // over millions. Returns a star from where it began, which need not be in the region.
  Row advance(std::uint64_t stars, std::vector<Patch>& patches);
  bool is_done() const { return frontier_.branches.empty(); }
  // Every star that is nearer than this has been handed over.
  Angle reached() const;

  // A subtree that has yet to be looked at: the child at `first` of a node at `level`, or with a
  // level of max_levels a whole partition.
  struct Branch {
    float cells;  // no star of it is nearer
    std::uint32_t partition, first;
    int level;
    friend bool operator<(const Branch& a, const Branch& b) { return a.cells > b.cells; }
  };
  struct Frontier {
    std::vector<Branch> branches;  // a heap
    std::uint32_t home = 0;        // partitions from here on lie to the north
    std::uint64_t rows_passed = 0;
  };

 private:
  const Index& index_;
  const Region& region_;
  const IndexFilter& index_filter_;
  Frontier frontier_;
};

// A partition, as near as it or any beyond it can be.
OutwardWalk::Branch root_branch(const Index& index, const Region& region,
                                const IndexFilter& index_filter,
                                const OutwardWalk::Frontier& frontier, std::uint32_t partition);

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

// Shortens each cone to what very likely still holds its nearest star, as judged by the stars of
// the one leaf that lies nearest. It is only a guess: a cone that comes up empty proves nothing.
void shorten_to_nearest(const Index& index, const IndexFilter& index_filter, ConeBatch& cones);

}  // namespace starcat
