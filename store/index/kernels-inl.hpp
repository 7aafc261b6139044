// The vector tests of one node and of one leaf. Highway includes this once for each target.
//
// They work in float32, on coordinates taken relative to the node's cells or the leaf's origin.
// Each radius is widened, or narrowed, by more than the rounding of the grid and of float32.
#if defined(STARCAT_INDEX_KERNELS) == defined(HWY_TARGET_TOGGLE)
#ifdef STARCAT_INDEX_KERNELS
#undef STARCAT_INDEX_KERNELS
#else
#define STARCAT_INDEX_KERNELS
#endif

#include <hwy/highway.h>

#include "store/index/walks.hpp"
#include "store/work/budget.hpp"

HWY_BEFORE_NAMESPACE();
namespace starcat::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, fan_out>;
using FloatVector = hn::Vec<Floats>;

// A star is within sqrt(3)/2 steps of the middle of its step.
inline constexpr float step_slack = 1;
inline constexpr float relative_slack = 5e-7F;

inline constexpr Work node_work = 40, leaf_work = 20;

// One bit for each child of a node, or each star of a leaf. `sure` counts only within `possible`.
struct Verdict {
  std::uint32_t possible = ~0U, sure = ~0U;

  HWY_INLINE void operator&=(Verdict other) {
    possible &= other.possible;
    sure &= other.sure;
  }
};

// A ring on the unit sphere, with its radii as chords.
struct Shell {
  Vector center;
  double outer, inner;
};

HWY_INLINE std::uint32_t low_bits(std::uint32_t count) {
  return static_cast<std::uint32_t>((std::uint64_t{1} << std::min(count, 32U)) - 1);
}

// The children that a node has, given the first row under it.
HWY_INLINE std::uint32_t children_of(const PartitionShape& shape, int level, std::uint32_t first) {
  return low_bits(std::min(fan_out, ((shape.rows - first - 1) >> (5 + 4 * level)) + 1));
}

template <typename Narrow>
HWY_INLINE auto load_integers(const Narrow* values) {
  return hn::PromoteTo(hn::Rebind<std::int32_t, Floats>(),
                       hn::LoadU(hn::Rebind<Narrow, Floats>(), values));
}

template <typename Narrow>
HWY_INLINE FloatVector load(const Narrow* values) {
  return hn::ConvertTo(Floats(), load_integers(values));
}

HWY_INLINE FloatVector all(double value) { return hn::Set(Floats(), static_cast<float>(value)); }

HWY_INLINE std::uint32_t bits(hn::Mask<Floats> mask) {
  std::uint64_t word = 0;
  hn::StoreMaskBits(Floats(), mask, reinterpret_cast<std::uint8_t*>(&word));
  return static_cast<std::uint32_t>(word) & low_bits(static_cast<std::uint32_t>(Lanes(Floats())));
}

HWY_INLINE void record(Verdict& verdict, std::size_t first_lane, hn::Mask<Floats> possible,
                       hn::Mask<Floats> sure) {
  verdict.possible |= bits(possible) << first_lane;
  verdict.sure |= bits(sure) << first_lane;
}

// The square of a length, keeping its sign, so that a negative radius holds nothing.
HWY_INLINE FloatVector signed_square(FloatVector length) {
  return hn::Mul(length, hn::Abs(length));
}

// How near to a point, and how far from it, stars may be: squared, and then with a margin.
HWY_INLINE void judge_distances(Verdict& verdict, std::size_t first_lane, FloatVector nearest,
                                FloatVector farthest, FloatVector outer, FloatVector inner,
                                FloatVector margin, bool hollow) {
  auto possible = hn::Le(nearest, signed_square(hn::Add(outer, margin)));
  auto sure = hn::Le(farthest, signed_square(hn::Sub(outer, margin)));
  if (hollow) {
    possible = hn::And(possible, hn::Ge(farthest, signed_square(hn::Sub(inner, margin))));
    sure = hn::And(sure, hn::Ge(nearest, signed_square(hn::Add(inner, margin))));
  }
  record(verdict, first_lane, possible, sure);
}

// In cells.
HWY_INLINE FloatVector node_margin(const Node& node, std::size_t lane, double drift) {
  if (drift == 0) return all(cell_slack);
  const auto codes = load_integers(&node.fastest[lane]);
  const auto speeds = hn::ShiftLeft<speed_shift>(
      hn::Add(codes, hn::Set(hn::Rebind<std::int32_t, Floats>(), speed_bias)));
  return hn::MulAdd(hn::BitCast(Floats(), speeds), all(drift * cell_scale), all(cell_slack));
}

// The squares of the least and the greatest distance from a point to children's boxes, in cells.
HWY_INLINE void measure_boxes(const Node& node, std::size_t lane, Vector point,
                              FloatVector& nearest, FloatVector& farthest) {
  const std::array center{point.x, point.y, point.z};
  nearest = farthest = all(0);
  HWY_UNROLL(3)
  for (int axis = 0; axis < 3; ++axis) {
    const double cell = center[axis] * cell_scale;
    const auto below = hn::Sub(load(&node.low[axis][lane]), all(cell));
    const auto above = hn::Sub(all(cell - 1), load(&node.high[axis][lane]));
    const auto gap = hn::Max(hn::Max(below, above), all(0));
    const auto span = hn::Min(below, above);
    nearest = hn::MulAdd(gap, gap, nearest);
    farthest = hn::MulAdd(span, span, farthest);
  }
}

HWY_INLINE Verdict test_node(const Node& node, const Shell& shell, double drift) {
  Verdict verdict{0, 0};
  for (std::size_t lane = 0; lane < fan_out; lane += Lanes(Floats())) {
    FloatVector nearest, farthest;
    measure_boxes(node, lane, shell.center, nearest, farthest);
    judge_distances(verdict, lane, nearest, farthest, all(shell.outer * cell_scale),
                    all(shell.inner * cell_scale), node_margin(node, lane, drift), shell.inner > 0);
  }
  return verdict;
}

// No star of a child is nearer to the point than this, in cells.
HWY_INLINE std::array<float, fan_out> least_distances(const Node& node, Vector point,
                                                      double drift) {
  std::array<float, fan_out> cells;
  for (std::size_t lane = 0; lane < fan_out; lane += Lanes(Floats())) {
    FloatVector nearest, farthest;
    measure_boxes(node, lane, point, nearest, farthest);
    hn::StoreU(hn::Sub(hn::Sqrt(nearest), node_margin(node, lane, drift)), Floats(), &cells[lane]);
  }
  return cells;
}

// Against the half-space on the positive side of a unit normal.
HWY_INLINE Verdict test_node(const Node& node, Vector wall, double drift) {
  const std::array normal{wall.x, wall.y, wall.z};
  Verdict verdict{0, 0};
  for (std::size_t lane = 0; lane < fan_out; lane += Lanes(Floats())) {
    FloatVector least = all(0), most = all(0);
    for (int axis = 0; axis < 3; ++axis) {
      const auto low = hn::Mul(load(&node.low[axis][lane]), all(normal[axis]));
      const auto high = hn::Mul(hn::Add(load(&node.high[axis][lane]), all(1)), all(normal[axis]));
      least = hn::Add(least, hn::Min(low, high));
      most = hn::Add(most, hn::Max(low, high));
    }
    const FloatVector margin = node_margin(node, lane, drift);
    record(verdict, lane, hn::Ge(most, hn::Neg(margin)), hn::Ge(least, margin));
  }
  return verdict;
}

// For `count` children or stars, whose codes run from `brightest` to `faintest`.
HWY_INLINE Verdict test_codes(const std::uint8_t* brightest, const std::uint8_t* faintest,
                              std::size_t count, const IndexFilter& index_filter) {
  Verdict verdict{0, 0};
  for (std::size_t lane = 0; lane < count; lane += Lanes(Floats())) {
    const FloatVector first = load(brightest + lane), last = load(faintest + lane);
    record(verdict, lane,
           hn::And(hn::Le(first, all(index_filter.possible.last)),
                   hn::Ge(last, all(index_filter.possible.first))),
           hn::And(hn::Ge(first, all(index_filter.sure.first)),
                   hn::Le(last, all(index_filter.sure.last))));
  }
  return verdict;
}

// The coordinates in which a leaf's offsets are the middles of their steps.
struct LeafFrame {
  HWY_INLINE LeafFrame(const Node& parent, std::uint32_t child, double drift) {
    const auto steps_per_cell = static_cast<double>(1 << (cell_bits - parent.leaf_shift(child)));
    scale = cell_scale * steps_per_cell;
    origin = {parent.low[0][child] * steps_per_cell + 0.5,
              parent.low[1][child] * steps_per_cell + 0.5,
              parent.low[2][child] * steps_per_cell + 0.5};
    margin = step_slack + (drift == 0 ? 0 : speed_bound(parent.fastest[child]) * drift * scale);
  }

  Vector origin;
  double scale;   // steps in the sphere's radius
  double margin;  // in steps
};

// From a point in the leaf's frame to its stars, in steps.
HWY_INLINE FloatVector squared_distances(const Leaf& leaf, std::size_t lane, Vector point) {
  const auto x = hn::Sub(load(&leaf.offsets[0][lane]), all(point.x));
  const auto y = hn::Sub(load(&leaf.offsets[1][lane]), all(point.y));
  const auto z = hn::Sub(load(&leaf.offsets[2][lane]), all(point.z));
  return hn::MulAdd(x, x, hn::MulAdd(y, y, hn::Mul(z, z)));
}

HWY_INLINE Verdict test_leaf(const Leaf& leaf, const LeafFrame& frame, const Shell& shell) {
  const Vector center = shell.center * frame.scale - frame.origin;
  const double outer = shell.outer * frame.scale;
  Verdict verdict{0, 0};
  for (std::size_t lane = 0; lane < leaf_rows; lane += Lanes(Floats())) {
    const FloatVector squared = squared_distances(leaf, lane, center);
    judge_distances(verdict, lane, squared, squared, all(outer), all(shell.inner * frame.scale),
                    all(frame.margin + outer * relative_slack), shell.inner > 0);
  }
  return verdict;
}

HWY_INLINE Verdict test_leaf(const Leaf& leaf, const LeafFrame& frame, Vector wall) {
  Verdict verdict{0, 0};
  for (std::size_t lane = 0; lane < leaf_rows; lane += Lanes(Floats())) {
    auto height = all(dot(wall, frame.origin));
    height = hn::MulAdd(load(&leaf.offsets[0][lane]), all(wall.x), height);
    height = hn::MulAdd(load(&leaf.offsets[1][lane]), all(wall.y), height);
    height = hn::MulAdd(load(&leaf.offsets[2][lane]), all(wall.z), height);
    record(verdict, lane, hn::Ge(height, all(-frame.margin)), hn::Ge(height, all(frame.margin)));
  }
  return verdict;
}

HWY_INLINE Verdict test_leaf_codes(const Index& index, const Partition& partition,
                                   std::uint32_t first, const IndexFilter& index_filter) {
  const auto& codes = index.read<std::array<std::uint8_t, leaf_rows>>(
      partition.bytes + partition.shape->codes_at + first);
  return test_codes(codes.data(), codes.data(), leaf_rows, index_filter);
}

// Starts loading the child of a node at `level` that begins at row `first`.
HWY_INLINE void prefetch_child(const Partition& partition, int level, std::uint32_t first,
                               bool with_codes) {
  const PartitionShape& shape = *partition.shape;
  const std::byte* at =
      partition.bytes + (level > 0 ? shape.node_of(level - 1, first) : shape.leaf_of(first));
  __builtin_prefetch(at);
  __builtin_prefetch(at + 64);
  __builtin_prefetch(at + 128);
  if (level == 1) {
    // Which of the node's leaves will be wanted is not known yet, but their pages are. Finding a
    // page can take as long as reading from it, so that starts now.
    __builtin_prefetch(partition.bytes + shape.leaf_of(first) + 3 * sizeof(Leaf));
    __builtin_prefetch(partition.bytes + shape.leaf_of(first) + 12 * sizeof(Leaf));
  }
  if (with_codes)
    __builtin_prefetch(level > 0 ? at + 192 : partition.bytes + shape.codes_at + first);
}

}  // namespace starcat::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
