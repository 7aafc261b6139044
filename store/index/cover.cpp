// Walks the index depth first for one region.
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
      drift_ = drift_per_speed(index_filter);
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

 private:
  double drift() const { return plain ? 0 : drift_; }
  bool by_magnitude() const { return !plain && by_magnitude_; }
  Shell shell() const { return {shell_.center, shell_.outer, plain ? 0 : shell_.inner}; }

  // `settled` says that the region's outline has nothing more to say below here.
  void visit_node(int level, std::uint32_t first, bool settled) {
    const PartitionShape& shape = *partition_.shape;
    const Node& node = index_.read<Node>(partition_.bytes + shape.node_of(level, first));
    const std::uint32_t child_rows = rows_per_child(level);
    Verdict verdict = test_node(node, shell(), drift());
    verdict.possible &= children_of(shape, level, first);
    std::uint32_t settled_children = ~0U;
    if (!plain) {
      const Row row = partition_.first_row + first;
      if (row < first_row_) verdict.possible &= ~low_bits((first_row_ - row) / child_rows);
      settled_children = narrow(node, settled, verdict);
    }

    for (std::uint32_t open = verdict.possible & ~verdict.sure; open != 0; open &= open - 1) {
      prefetch_child(partition_, level, first + std::countr_zero(open) * child_rows,
                     by_magnitude() || drift() != 0);
    }
    for (std::uint32_t left = verdict.possible; left != 0 && wanted_; left &= left - 1) {
      const auto child = static_cast<std::uint32_t>(std::countr_zero(left));
      const std::uint32_t row = first + child * child_rows;
      const bool child_settled = (settled_children >> child & 1) != 0;
      if ((verdict.sure >> child & 1) != 0) {
        emit({partition_.first_row + row, std::min(child_rows, shape.rows - row), 0, 0});
      } else if (level > 0) {
        visit_node(level - 1, row, child_settled);
      } else {
        visit_leaf(LeafFrame(node, child, drift()), row, child_settled);
      }
    }
  }

  // Applies all but the ring, and returns the children that are within the outline.
  std::uint32_t narrow(const Node& node, bool settled, Verdict& verdict) const {
    for (const Vector wall : walls_) verdict &= test_node(node, wall, drift_);
    if (by_magnitude_) {
      verdict &= test_codes(node.brightest.data(), node.faintest.data(), fan_out, index_filter_);
    }
    if (settled) return ~0U;
    std::uint32_t inside = 0;
    for (std::uint32_t left = verdict.possible; left != 0; left &= left - 1) {
      const auto child = static_cast<std::uint32_t>(std::countr_zero(left));
      const Overlap overlap = overlap_of(node, child, region_, drift_);
      if (overlap == Overlap::inside) inside |= 1U << child;
      if (overlap == Overlap::outside) verdict.possible &= ~(1U << child);
    }
    verdict.sure &= inside;
    return inside;
  }

  HWY_INLINE void visit_leaf(const LeafFrame& frame, std::uint32_t first, bool settled) {
    const Leaf& leaf = index_.read<Leaf>(partition_.bytes + partition_.shape->leaf_of(first));
    Verdict verdict = test_leaf(leaf, frame, shell());
    verdict.possible &= low_bits(partition_.shape->rows - first);
    if (!plain) {
      for (const Vector wall : walls_) verdict &= test_leaf(leaf, frame, wall);
      if (by_magnitude_) verdict &= test_leaf_codes(index_, partition_, first, index_filter_);
      if (!settled) verdict.sure = 0;
    }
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

}  // namespace starcat::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace starcat {

HWY_EXPORT(cover);

void cover(const Index& index, const Region& region, const IndexFilter& index_filter, Row first_row,
           PatchSink& sink) {
  HWY_DYNAMIC_DISPATCH(cover)(index, region, index_filter, first_row, sink);
}

}  // namespace starcat
#endif
