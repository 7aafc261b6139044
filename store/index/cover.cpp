// Walks the index for one region: depth first, or from its middle outwards.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "store/index/cover.cpp"
#include <hwy/foreach_target.h>

#include "store/index/kernels-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace starcat::HWY_NAMESPACE {

// How a child's box, and wherever its stars may have moved, lies to a region's edges.
inline Overlap overlap_of(const Node& node, std::uint32_t child, const Region& region,
                          double drift) {
  const auto corner = [&](const std::array<Node::Cells, 3>& cells, double beyond) {
    return Vector{cells[0][child] + beyond, cells[1][child] + beyond, cells[2][child] + beyond};
  };
  const Vector low = corner(node.low, 0), high = corner(node.high, 1);
  const double sine = (length(high - low) + 2 * cell_slack) / length(high + low);
  if (!(sine < 0.9)) return Overlap::rim;
  const double tangent = sine / std::sqrt(1 - sine * sine);  // a little over the angle
  return region.overlap(normalized(high + low),
                        Angle::radians(tangent + speed_bound(node.fastest[child]) * drift));
}

// Whether each patch ends before the next begins, and no star is both sure and on the rim.
inline bool are_in_row_order(std::span<const Patch> patches) {
  std::uint64_t next = 0;
  for (const Patch& patch : patches) {
    if (patch.first < next || (patch.sure & patch.rim) != 0) return false;
    next = std::uint64_t{patch.first} + patch.run + std::bit_width(patch.sure | patch.rim);
  }
  return true;
}

// `plain` is the common case, a cone and no more, with everything else compiled out.
template <bool plain>
class RegionWalk {
 public:
  RegionWalk(const Index& index, const Region& region, const IndexFilter& index_filter,
             Row first_row, PatchSink& sink)
      : index_(index),
        region_(region),
        index_filter_(index_filter),
        first_row_(first_row),
        sink_(sink) {
    const Ring& ring = region.bounds();
    shell_ = {ring.center, chord(ring.outer), ring.inner > Angle{} ? chord(ring.inner) : 0};
    // No two points are further apart than 2, so the whole sky needs no rim.
    if (ring.outer >= half_turn) shell_.outer = 4;
    if (!plain) {
      walls_ = region.walls();
      drift_ = index_filter.drift_per_speed();
      by_magnitude_ = index_filter.limits_magnitude();
    }
  }

  void run() {
    const double reach = shell_.outer + speed_bound(index_.fastest()) * drift();
    const Index::Range range = index_.partitions_near(shell_.center.z, reach);
    for (std::uint32_t number = range.first; number < range.end && wanted_; ++number) {
      partition_ = index_.partition(number);
      visit_node(partition_.shape->top_level, 0, region_.is_simple());
    }
    flush();
  }

  // Hands over all that is under one branch.
  void take(const OutwardWalk::Branch& branch) {
    partition_ = index_.partition(branch.partition);
    const std::uint32_t child_rows = rows_per_child(branch.level);
    const std::uint32_t child = branch.first / child_rows % fan_out;
    visit_node(branch.level, branch.first - child * child_rows, region_.is_simple(), 1U << child);
    flush();
  }

  // Calls add(Branch) for those of a branch's children that may hold a star of the region.
  template <typename Add>
  void split(const OutwardWalk::Branch& branch, Add add) {
    partition_ = index_.partition(branch.partition);
    const int level = std::min(branch.level - 1, partition_.shape->top_level);
    const Node& node = node_at(level, branch.first);
    const std::array cells = least_distances(node, shell_.center, drift());
    const Children children = judge(node, level, branch.first, region_.is_simple(), ~0U);
    for (std::uint32_t left = children.verdict.possible; left != 0; left &= left - 1) {
      const auto child = static_cast<std::uint32_t>(std::countr_zero(left));
      add({cells[child], branch.partition, branch.first + child * rows_per_child(level), level});
    }
  }

 private:
  struct Children {
    Verdict verdict;
    std::uint32_t settled = ~0U;  // the region's outline has nothing more to say of them
    std::uint32_t inside = 0;     // nor has any of the region, though their magnitudes may
  };

  double drift() const { return plain ? 0 : drift_; }
  bool by_magnitude() const { return !plain && by_magnitude_; }
  Shell shell() const { return {shell_.center, shell_.outer, plain ? 0 : shell_.inner}; }
  const Node& node_at(int level, std::uint32_t first) const {
    return index_.read<Node>(partition_.bytes + partition_.shape->node_of(level, first));
  }

  HWY_INLINE Children judge(const Node& node, int level, std::uint32_t first, bool settled,
                            std::uint32_t among) const {
    Children children{test_node(node, shell(), drift())};
    Verdict& verdict = children.verdict;
    verdict.possible &= among & children_of(*partition_.shape, level, first);
    if (plain) return children;
    const Row row = partition_.first_row + first;
    if (row < first_row_) verdict.possible &= ~low_bits((first_row_ - row) / rows_per_child(level));
    for (const Vector wall : walls_) verdict &= test_node(node, wall, drift_);
    Verdict codes;
    if (by_magnitude_) {
      codes = test_codes(node.brightest.data(), node.faintest.data(), fan_out, index_filter_);
    }
    verdict.possible &= codes.possible;
    if (!settled) children.settled = within_outline(node, verdict);
    children.inside = verdict.sure & children.settled;
    verdict.sure = children.inside & codes.sure;
    return children;
  }

  // Also rules out the children that are outside it.
  std::uint32_t within_outline(const Node& node, Verdict& verdict) const {
    std::uint32_t inside = 0;
    for (std::uint32_t left = verdict.possible; left != 0; left &= left - 1) {
      const auto child = static_cast<std::uint32_t>(std::countr_zero(left));
      const Overlap overlap = overlap_of(node, child, region_, drift_);
      if (overlap == Overlap::inside) inside |= 1U << child;
      if (overlap == Overlap::outside) verdict.possible &= ~(1U << child);
    }
    return inside;
  }

  void visit_node(int level, std::uint32_t first, bool settled, std::uint32_t among = ~0U) {
    const PartitionShape& shape = *partition_.shape;
    const Node& node = node_at(level, first);
    const std::uint32_t child_rows = rows_per_child(level);
    const auto [verdict, settled_children, inside] = judge(node, level, first, settled, among);

    Work work = node_work;
    for (std::uint32_t open = verdict.possible & ~verdict.sure; open != 0; open &= open - 1) {
      const std::uint32_t row = first + std::countr_zero(open) * child_rows;
      if (!plain && level == 0 && (inside & open & -open) != 0) {
        __builtin_prefetch(partition_.bytes + shape.codes_at + row);
      } else {
        prefetch_child(partition_, level, row, by_magnitude() || drift() != 0);
      }
      work += leaf_work;
    }
    spend(work);
    for (std::uint32_t left = verdict.possible; left != 0 && wanted_; left &= left - 1) {
      const auto child = static_cast<std::uint32_t>(std::countr_zero(left));
      const std::uint32_t row = first + child * child_rows;
      const bool child_settled = (settled_children >> child & 1) != 0;
      if ((verdict.sure >> child & 1) != 0) {
        emit({partition_.first_row + row, std::min(child_rows, shape.rows - row), 0, 0});
      } else if (level > 0) {
        visit_node(level - 1, row, child_settled);
      } else if (!plain && (inside >> child & 1) != 0) {
        emit_leaf(row, {});
      } else {
        emit_leaf(row, test_places(LeafFrame(node, child, drift()), row, child_settled));
      }
    }
  }

  HWY_INLINE Verdict test_places(const LeafFrame& frame, std::uint32_t first, bool settled) const {
    const Leaf& leaf = index_.read<Leaf>(partition_.bytes + partition_.shape->leaf_of(first));
    Verdict verdict = test_leaf(leaf, frame, shell());
    if (!plain) {
      for (const Vector wall : walls_) verdict &= test_leaf(leaf, frame, wall);
      if (!settled) verdict.sure = 0;
    }
    return verdict;
  }

  HWY_INLINE void emit_leaf(std::uint32_t first, Verdict verdict) {
    verdict.possible &= low_bits(partition_.shape->rows - first);
    if (by_magnitude()) verdict &= test_leaf_codes(index_, partition_, first, index_filter_);
    // Whether a leaf has stars is hard to predict, so an empty patch is written and then not
    // counted.
    patches_[size_] = {partition_.first_row + first, 0, verdict.possible & verdict.sure,
                       verdict.possible & ~verdict.sure};
    size_ += verdict.possible != 0 ? 1 : 0;
    if (size_ == patches_.size()) flush();
  }

  HWY_INLINE void emit(Patch patch) {
    patches_[size_++] = patch;
    if (size_ == patches_.size()) flush();
  }

  void flush() {
    STARCAT_ASSERT(are_in_row_order({patches_.data(), size_}));
    if (size_ > 0 && wanted_) wanted_ = sink_.take({patches_.data(), size_});
    size_ = 0;
  }

  const Index& index_;
  const Region& region_;
  const IndexFilter& index_filter_;
  Row first_row_;
  PatchSink& sink_;
  Shell shell_;
  std::span<const Vector> walls_;
  double drift_ = 0;
  bool by_magnitude_ = false;
  Partition partition_{};
  bool wanted_ = true;
  std::size_t size_ = 0;
  std::array<Patch, 64> patches_;
};

void cover(const Index& index, const Region& region, const IndexFilter& index_filter, Row first_row,
           PatchSink& sink) {
  if (region.is_disc() && !index_filter.limits_magnitude() && index_filter.years == 0 &&
      first_row == 0) {
    RegionWalk<true>(index, region, index_filter, first_row, sink).run();
  } else {
    RegionWalk<false>(index, region, index_filter, first_row, sink).run();
  }
}

// Subtrees are taken whole once they are small beside all that the walk has passed or is asked for,
// so that a long walk is hardly slower than one in row order.
Row walk_outwards(const Index& index, const Region& region, const IndexFilter& index_filter,
                  OutwardWalk::Frontier& frontier, std::uint64_t stars, PatchList& found) {
  constexpr std::uint64_t most_passed = 1 << 24;
  std::vector<OutwardWalk::Branch>& heap = frontier.branches;
  const auto add = [&heap](OutwardWalk::Branch branch) {
    spend(30);
    heap.push_back(branch);
    std::push_heap(heap.begin(), heap.end());
  };
  RegionWalk<false> walk(index, region, index_filter, 0, found);
  const double farthest = chord(region.bounds().outer) * cell_scale;
  const std::uint64_t start = frontier.rows_passed;
  const Row first_star = index.partition(heap.front().partition).first_row + heap.front().first;
  while (!heap.empty() && found.stars < stars && frontier.rows_passed - start < most_passed) {
    std::pop_heap(heap.begin(), heap.end());
    const OutwardWalk::Branch branch = heap.back();
    heap.pop_back();
    const std::uint64_t small = std::max(stars, frontier.rows_passed) / 128;
    if (branch.cells > farthest) {
      heap.clear();
    } else if (branch.level == max_levels) {
      walk.split(branch, add);
      const std::uint32_t next = branch.partition + (branch.partition >= frontier.home ? 1 : -1);
      if (next < index.partitions()) add(root_branch(index, region, index_filter, frontier, next));
    } else if (branch.level > 0 && rows_per_child(branch.level) > small) {
      walk.split(branch, add);
    } else {
      walk.take(branch);
      frontier.rows_passed += rows_per_child(branch.level);
    }
  }
  return first_star;
}

}  // namespace starcat::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace starcat {

HWY_EXPORT(cover);
HWY_EXPORT(walk_outwards);

void cover(const Index& index, const Region& region, const IndexFilter& index_filter, Row first_row,
           PatchSink& sink) {
  HWY_DYNAMIC_DISPATCH(cover)(index, region, index_filter, first_row, sink);
}

OutwardWalk::Branch root_branch(const Index& index, const Region& region,
                                const IndexFilter& index_filter,
                                const OutwardWalk::Frontier& frontier, std::uint32_t partition) {
  const double z = region.bounds().center.z * grid_scale;
  const ZRange range = index.z_range(partition);
  const double gap = (partition >= frontier.home ? range.low - z : z - range.high) / grid_scale;
  const double moved = speed_bound(index.fastest()) * index_filter.drift_per_speed();
  return {static_cast<float>((gap - moved) * cell_scale - cell_slack), partition, 0, max_levels};
}

OutwardWalk::OutwardWalk(const Index& index, const Region& region, const IndexFilter& index_filter)
    : index_(index), region_(region), index_filter_(index_filter) {
  frontier_.home = index.partitions_near(region.bounds().center.z, 0).first;
  frontier_.branches.reserve(128);
  for (const std::uint32_t partition : {frontier_.home, frontier_.home - 1}) {
    if (partition >= index.partitions()) continue;
    frontier_.branches.push_back(root_branch(index, region, index_filter, frontier_, partition));
  }
  std::make_heap(frontier_.branches.begin(), frontier_.branches.end());
}

Row OutwardWalk::advance(std::uint64_t stars, std::vector<Patch>& patches) {
  STARCAT_ASSERT(!is_done());
  PatchList found(patches);
  const Row first_star =
      HWY_DYNAMIC_DISPATCH(walk_outwards)(index_, region_, index_filter_, frontier_, stars, found);
  std::ranges::sort(patches, {}, &Patch::first);
  return first_star;
}

Angle OutwardWalk::reached() const {
  if (is_done()) return half_turn * 2;
  const double half_chord = frontier_.branches.front().cells / cell_scale / 2;
  return Angle::radians(2 * std::asin(std::clamp(half_chord, 0.0, 1.0)));
}

}  // namespace starcat
#endif
