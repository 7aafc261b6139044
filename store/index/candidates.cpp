// Walks the index breadth first for a batch of small cones. Each level's nodes are all asked for
// before the first is read, so hundreds of cache misses are waited for at once.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "store/index/candidates.cpp"
#include <hwy/foreach_target.h>

#include "store/index/kernels-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace starcat::HWY_NAMESPACE {

class BatchWalk {
 public:
  BatchWalk(const Index& index, const ConeBatch& cones, const IndexFilter& index_filter)
      : index_(index),
        cones_(cones),
        index_filter_(index_filter),
        drift_(index_filter.drift_per_speed()),
        by_magnitude_(index_filter.limits_magnitude()) {}

  bool run(std::vector<NearbyStar>& candidates) {
    STARCAT_ASSERT(cones_.size <= ConeBatch::capacity);
    candidates.clear();
    if (index_.partitions() == 0) return true;
    if (!find_roots()) return false;
    for (int level = index_.partition(0).shape->top_level; level >= 0; --level) {
      if (!descend(level)) return false;
    }
    scan_leaves(candidates);
    STARCAT_ASSERT(std::ranges::is_sorted(
        candidates, {}, [](NearbyStar star) { return std::pair(star.cone, star.row); }));
    return true;
  }

 private:
  // A node or leaf that a cone has yet to test.
  struct Visit {
    std::uint32_t cone, partition;
    std::uint32_t first;  // row, within the partition
  };
  struct Frontier {
    std::size_t size = 0;
    std::array<Visit, std::size_t{ConeBatch::capacity} * 12> visits;
  };

  Shell shell(std::uint32_t cone) const {
    return {{cones_.x[cone], cones_.y[cone], cones_.z[cone]}, cones_.chord[cone], 0};
  }

  bool find_roots() {
    const double moved = speed_bound(index_.fastest()) * drift_;
    for (std::uint32_t cone = 0; cone < cones_.size; ++cone) {
      const auto [first, end] = index_.partitions_near(cones_.z[cone], cones_.chord[cone] + moved);
      if (now_->size + (end - first) > now_->visits.size()) return false;
      for (std::uint32_t number = first; number < end; ++number) {
        now_->visits[now_->size++] = {cone, number, 0};
      }
    }
    return true;
  }

  bool descend(int level) {
    spend(node_work * now_->size);
    std::size_t size = 0;
    for (const Visit& visit : std::span(now_->visits.data(), now_->size)) {
      if (size + fan_out > next_->visits.size()) return false;
      const Partition partition = index_.partition(visit.partition);
      if (level > partition.shape->top_level) {  // the last partition may be shallower
        next_->visits[size++] = visit;
        continue;
      }
      const Node& node =
          index_.read<Node>(partition.bytes + partition.shape->node_of(level, visit.first));
      std::uint32_t children = test_node(node, shell(visit.cone), drift_).possible &
                               children_of(*partition.shape, level, visit.first);
      if (by_magnitude_) {
        children &= test_codes(node.brightest.data(), node.faintest.data(), fan_out, index_filter_)
                        .possible;
      }
      for (; children != 0; children &= children - 1) {
        const std::uint32_t first =
            visit.first + std::countr_zero(children) * rows_per_child(level);
        prefetch_child(partition, level, first, by_magnitude_ || drift_ != 0);
        next_->visits[size++] = {visit.cone, visit.partition, first};
      }
    }
    next_->size = size;
    std::swap(now_, next_);
    return true;
  }

  void scan_leaves(std::vector<NearbyStar>& candidates) const {
    spend(leaf_work * now_->size);
    for (const Visit& visit : std::span(now_->visits.data(), now_->size)) {
      const Partition partition = index_.partition(visit.partition);
      const PartitionShape& shape = *partition.shape;
      const LeafFrame frame(index_.read<Node>(partition.bytes + shape.node_of(0, visit.first)),
                            visit.first / leaf_rows % fan_out, drift_);
      const Leaf& leaf = index_.read<Leaf>(partition.bytes + shape.leaf_of(visit.first));
      std::uint32_t stars =
          test_leaf(leaf, frame, shell(visit.cone)).possible & low_bits(shape.rows - visit.first);
      if (by_magnitude_)
        stars &= test_leaf_codes(index_, partition, visit.first, index_filter_).possible;
      for (; stars != 0; stars &= stars - 1) {
        candidates.push_back(
            {visit.cone, partition.first_row + visit.first + std::countr_zero(stars)});
      }
    }
  }

  const Index& index_;
  const ConeBatch& cones_;
  const IndexFilter& index_filter_;
  double drift_;
  bool by_magnitude_;
  std::array<Frontier, 2> frontiers_;
  Frontier *now_ = &frontiers_[0], *next_ = &frontiers_[1];
};

bool find_candidates(const Index& index, const ConeBatch& cones, const IndexFilter& index_filter,
                     std::vector<NearbyStar>& candidates) {
  return BatchWalk(index, cones, index_filter).run(candidates);
}

// The lanes that have their bit set keep their value, and the others become `otherwise`.
HWY_INLINE FloatVector where(std::uint32_t set, FloatVector values, FloatVector otherwise) {
  const std::uint64_t word = set;
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(&word);
  return hn::IfThenElse(hn::LoadMaskBits(Floats(), bytes), values, otherwise);
}

// Of those `among`, which are not none. Boxes overlap, so of several that hold the point it takes
// the one whose far corner is nearest.
HWY_INLINE std::uint32_t nearest_child(const Node& node, Vector point, std::uint32_t among) {
  std::array<float, fan_out> scores;
  FloatVector least = all(HUGE_VAL);
  for (std::size_t lane = 0; lane < fan_out; lane += Lanes(Floats())) {
    FloatVector nearest, farthest;
    measure_boxes(node, lane, point, nearest, farthest);
    const auto score =
        where(among >> lane, hn::MulAdd(farthest, all(1e-4), nearest), all(HUGE_VAL));
    hn::StoreU(score, Floats(), &scores[lane]);
    least = hn::Min(least, score);
  }
  least = hn::MinOfLanes(Floats(), least);
  std::uint32_t best = 0;
  for (std::size_t lane = 0; lane < fan_out; lane += Lanes(Floats())) {
    best |= bits(hn::Eq(hn::LoadU(Floats(), &scores[lane]), least)) << lane;
  }
  return static_cast<std::uint32_t>(std::countr_zero(best));
}

// A chord that reaches the nearest of those stars, wherever it has moved; infinite for none.
HWY_INLINE double reach_nearest(const Leaf& leaf, const LeafFrame& frame, Vector point,
                                std::uint32_t among) {
  const Vector center = point * frame.scale - frame.origin;
  FloatVector least = all(HUGE_VAL);
  for (std::size_t lane = 0; lane < leaf_rows; lane += Lanes(Floats())) {
    least = hn::Min(least, where(among >> lane, squared_distances(leaf, lane, center), least));
  }
  const double steps = std::sqrt(hn::GetLane(hn::MinOfLanes(Floats(), least)));
  return (steps * (1 + 2 * relative_slack) + frame.margin) / frame.scale;
}

void shorten_to_nearest(const Index& index, const IndexFilter& index_filter, ConeBatch& cones) {
  if (index.partitions() == 0) return;
  const int top_level = index.partition(0).shape->top_level;
  spend(cones.size * ((top_level + 1) * node_work + leaf_work));
  const bool by_magnitude = index_filter.limits_magnitude();
  const auto point = [&cones](std::size_t i) { return Vector{cones.x[i], cones.y[i], cones.z[i]}; };
  std::array<Partition, ConeBatch::capacity> homes;
  std::array<std::uint32_t, ConeBatch::capacity> firsts{};
  for (std::uint32_t i = 0; i < cones.size; ++i) {
    const std::uint32_t number = index.partitions_near(cones.z[i], 0).first;
    homes[i] = index.partition(std::min(number, index.partitions() - 1));
  }
  for (int level = top_level; level >= 0; --level) {
    for (std::uint32_t i = 0; i < cones.size; ++i) {
      const PartitionShape& shape = *homes[i].shape;
      if (level > shape.top_level) continue;
      const Node& node = index.read<Node>(homes[i].bytes + shape.node_of(level, firsts[i]));
      std::uint32_t among = children_of(shape, level, firsts[i]);
      if (by_magnitude) {
        const Verdict codes =
            test_codes(node.brightest.data(), node.faintest.data(), fan_out, index_filter);
        if ((among & codes.possible) != 0) among &= codes.possible;
      }
      firsts[i] += nearest_child(node, point(i), among) * rows_per_child(level);
      prefetch_child(homes[i], level, firsts[i], by_magnitude);
    }
  }
  for (std::uint32_t i = 0; i < cones.size; ++i) {
    const PartitionShape& shape = *homes[i].shape;
    const LeafFrame frame(index.read<Node>(homes[i].bytes + shape.node_of(0, firsts[i])),
                          firsts[i] / leaf_rows % fan_out, index_filter.drift_per_speed());
    std::uint32_t among = low_bits(shape.rows - firsts[i]);
    if (by_magnitude) among &= test_leaf_codes(index, homes[i], firsts[i], index_filter).possible;
    const Leaf& leaf = index.read<Leaf>(homes[i].bytes + shape.leaf_of(firsts[i]));
    cones.chord[i] = std::min(cones.chord[i], reach_nearest(leaf, frame, point(i), among));
  }
}

}  // namespace starcat::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace starcat {

HWY_EXPORT(find_candidates);
HWY_EXPORT(shorten_to_nearest);

void shorten_to_nearest(const Index& index, const IndexFilter& index_filter, ConeBatch& cones) {
  HWY_DYNAMIC_DISPATCH(shorten_to_nearest)(index, index_filter, cones);
}

bool find_candidates(const Index& index, const ConeBatch& cones, const IndexFilter& index_filter,
                     std::vector<NearbyStar>& candidates) {
  return HWY_DYNAMIC_DISPATCH(find_candidates)(index, cones, index_filter, candidates);
}

}  // namespace starcat
#endif
