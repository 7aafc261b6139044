#include "store/index/builder.hpp"

#include <cstring>
#include <limits>
#include <vector>

#include "store/index/select.hpp"
#include "store/invariant.hpp"

namespace starcat {
namespace {

// What a node says of one child, on the full grid.
struct Bounds {
  static constexpr std::int32_t most = std::numeric_limits<std::int32_t>::max();
  std::array<std::int32_t, 3> low{most, most, most}, high{-most, -most, -most};
  std::uint8_t brightest = no_magnitude, faintest = 0, fastest = 0;

  void add(const Bounds& other) {
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], other.low[axis]);
      high[axis] = std::max(high[axis], other.high[axis]);
    }
    brightest = std::min(brightest, other.brightest);
    faintest = std::max(faintest, other.faintest);
    fastest = std::max(fastest, other.fastest);
  }
  void add(const GridStar& star, StarCodes codes = {}) {
    add({star.at, star.at, codes.magnitude, codes.magnitude, codes.speed});
  }
};

// Judged from a sample: a wrong choice costs a little speed, never a star.
int widest_axis(std::span<const GridStar> stars) {
  Bounds bounds;
  const std::size_t stride = stars.size() / 64 + 1;
  for (std::size_t i = 0; i < stars.size(); i += stride) bounds.add(stars[i]);
  const auto extent = [&](int axis) { return std::int64_t{bounds.high[axis]} - bounds.low[axis]; };
  const int flat = extent(0) >= extent(1) ? 0 : 1;
  return extent(flat) >= extent(2) ? flat : 2;
}

class PartitionEncoder {
 public:
  PartitionEncoder(std::span<const GridStar> stars, std::span<const StarCodes> codes)
      : stars_(stars), codes_(codes), shape_(static_cast<std::uint32_t>(stars.size())) {}

  EncodedPartition encode() && {
    bytes_.resize(shape_.bytes);
    for (std::uint32_t row = 0; row < shape_.rows; ++row) {
      bytes_[shape_.codes_at + row] = static_cast<char>(codes_[row].magnitude);
    }
    const Bounds whole = write_node(shape_.top_level, 0);
    return {std::move(bytes_), {whole.low[2], whole.high[2]}};
  }

 private:
  Bounds write_node(int level, std::uint32_t first) {
    Node node{};
    Bounds whole;
    for (std::uint32_t child = 0; child < fan_out; ++child) {
      const std::uint32_t row = first + child * rows_per_child(level);
      if (row >= shape_.rows) break;
      const Bounds bounds = level > 0 ? write_node(level - 1, row) : leaf_bounds(row);
      for (int axis = 0; axis < 3; ++axis) {
        node.low[axis][child] = static_cast<std::int16_t>(bounds.low[axis] >> cell_bits);
        node.high[axis][child] = static_cast<std::int16_t>(bounds.high[axis] >> cell_bits);
      }
      node.brightest[child] = bounds.brightest;
      node.faintest[child] = bounds.faintest;
      node.fastest[child] = bounds.fastest;
      if (level == 0) write_leaf(node, child, row);
      whole.add(bounds);
    }
    std::memcpy(&bytes_[shape_.node_of(level, first)], &node, sizeof node);
    return whole;
  }

  Bounds leaf_bounds(std::uint32_t first) const {
    Bounds bounds;
    for (std::uint32_t row = first; row < std::min(first + leaf_rows, shape_.rows); ++row) {
      bounds.add(stars_[row], codes_[row]);
    }
    return bounds;
  }

  void write_leaf(const Node& parent, std::uint32_t child, std::uint32_t first) {
    Leaf leaf{};
    const int shift = parent.leaf_shift(child);
    for (int axis = 0; axis < 3; ++axis) {
      const std::int64_t origin = std::int64_t{parent.low[axis][child]} << cell_bits;
      for (std::uint32_t i = 0; i < std::min(leaf_rows, shape_.rows - first); ++i) {
        const std::int64_t offset = (stars_[first + i].at[axis] - origin) >> shift;
        STARCAT_ASSERT(offset >= 0 && offset <= UINT16_MAX);  // the star is in its leaf's box
        leaf.offsets[axis][i] = static_cast<std::uint16_t>(offset);
      }
    }
    std::memcpy(&bytes_[shape_.leaf_of(first)], &leaf, sizeof leaf);
  }

  std::span<const GridStar> stars_;
  std::span<const StarCodes> codes_;
  PartitionShape shape_;
  std::string bytes_;
};

std::int32_t on_grid(double coordinate) {
  return static_cast<std::int32_t>(std::floor(coordinate * grid_scale));
}

}  // namespace

GridStar::GridStar(Vector direction, std::uint32_t source_index)
    : at{on_grid(direction.x), on_grid(direction.y), on_grid(direction.z)}, source(source_index) {}

void arrange(std::span<GridStar> stars) {
  if (stars.size() <= leaf_rows) return;
  // Cuts fall between children, so that every subtree but the last is full.
  std::size_t child_rows = leaf_rows;
  while (child_rows * fan_out < stars.size()) child_rows *= fan_out;
  const std::size_t children = (stars.size() + child_rows - 1) / child_rows;
  const std::size_t split = (children + 1) / 2 * child_rows;
  STARCAT_ASSERT(split > 0 && split < stars.size());
  switch (widest_axis(stars)) {
    case 0: select(stars, split, [](const GridStar& star) { return star.at[0]; }); break;
    case 1: select(stars, split, [](const GridStar& star) { return star.at[1]; }); break;
    default: select(stars, split, [](const GridStar& star) { return star.at[2]; });
  }
  arrange(stars.first(split));
  arrange(stars.subspan(split));
}

EncodedPartition encode_partition(std::span<const GridStar> stars,
                                  std::span<const StarCodes> codes) {
  STARCAT_ASSERT(!stars.empty() && stars.size() <= max_partition_rows);
  STARCAT_ASSERT(codes.size() == stars.size());
  return PartitionEncoder(stars, codes).encode();
}

}  // namespace starcat
