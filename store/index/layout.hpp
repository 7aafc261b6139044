// The index as it lies on disk and in memory. docs/file-format.md describes the same in words.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace starcat {

static_assert(std::endian::native == std::endian::little, "the files are little-endian");

// A position is its unit vector on this grid, rounded down: steps of 0.1 mas.
inline constexpr double grid_scale = 2e9;
// A cell is the top 16 bits of a grid coordinate: 6.8 arcseconds.
inline constexpr int cell_bits = 16;
inline constexpr double cell_scale = grid_scale / (1 << cell_bits);

inline constexpr std::uint32_t leaf_rows = 32;
inline constexpr std::uint32_t fan_out = 16;
inline constexpr std::uint32_t max_partition_rows = 1 << 21;
inline constexpr int max_levels = 4;

// A magnitude to the tenth below, from -2 up to 23.4. Codes sort as magnitudes do, none last.
inline constexpr std::uint8_t no_magnitude = 255;
inline std::uint8_t magnitude_code(double magnitude) {
  if (std::isnan(magnitude)) return no_magnitude;
  // Adding first leaves nothing to fuse, so that every CPU gives a star the same code.
  return static_cast<std::uint8_t>(std::clamp((magnitude + 2) * 10, 0.0, 254.0));
}

// A proper motion in mas/yr, rounded up to a float with two bits of mantissa. Code 0 is 2^-10.
inline constexpr int speed_shift = 21;
inline constexpr std::int32_t speed_bias = (127 - 10) << 2;
inline std::uint8_t speed_code(double mas_yr) {
  if (!(mas_yr > 0)) return 0;
  const auto bits = std::bit_cast<std::int32_t>(static_cast<float>(std::min(mas_yr, 1e30)));
  return static_cast<std::uint8_t>(std::clamp((bits >> speed_shift) + 1 - speed_bias, 0, 255));
}
inline float speed_bound(std::uint8_t code) {
  return std::bit_cast<float>((code + speed_bias) << speed_shift);
}

// Bounds on each of 16 children, side by side so that one vector operation tests them all.
struct Node {
  using Cells = std::array<std::int16_t, fan_out>;
  using Codes = std::array<std::uint8_t, fan_out>;
  std::array<Cells, 3> low, high;  // x, y, z; inclusive
  Codes brightest, faintest, fastest, unused;

  // A leaf's offsets count from the low corner of its box, in steps of 2^shift on the grid.
  int leaf_shift(std::uint32_t child) const {
    const int extent = (high[0][child] - low[0][child]) | (high[1][child] - low[1][child]) |
                       (high[2][child] - low[2][child]);
    return static_cast<int>(std::bit_width(static_cast<std::uint16_t>(extent)));
  }
};

struct Leaf {
  std::array<std::array<std::uint16_t, leaf_rows>, 3> offsets;  // x, y, z
};

static_assert(sizeof(Node) == 256 && sizeof(Leaf) == 192, "whole cache lines");

// The rows under one child of a node. Level 0 is the nodes whose children are leaves.
constexpr std::uint32_t rows_per_child(int level) { return leaf_rows << (4 * level); }

// A partition is its nodes level by level from the root, its leaves, and a magnitude code for each
// star. There are no pointers: the row count fixes where everything is.
struct PartitionShape {
  explicit constexpr PartitionShape(std::uint32_t row_count = 0) : rows(row_count) {
    if (rows == 0) return;
    const auto groups_of = [&](std::uint32_t size) {
      return std::size_t{(rows + size - 1) / size};
    };
    while (rows_per_child(top_level + 1) < rows) ++top_level;
    for (int level = top_level; level >= 0; --level) {
      nodes_at[level] = leaves_at;
      leaves_at += groups_of(rows_per_child(level + 1)) * sizeof(Node);
    }
    codes_at = leaves_at + groups_of(leaf_rows) * sizeof(Leaf);
    bytes = codes_at + groups_of(64) * 64;
  }

  // Where to find what covers a row of the partition.
  constexpr std::size_t node_of(int level, std::uint32_t row) const {
    return nodes_at[level] + (row >> (9 + 4 * level)) * sizeof(Node);
  }
  constexpr std::size_t leaf_of(std::uint32_t row) const {
    return leaves_at + row / leaf_rows * sizeof(Leaf);
  }

  std::uint32_t rows;
  int top_level = 0;
  std::array<std::size_t, max_levels> nodes_at{};
  std::size_t leaves_at = 0, codes_at = 0, bytes = 0;
};

// The grid's z over one partition. A list of these follows the last partition.
struct ZRange {
  std::int32_t low, high;
};

// The extreme codes of the whole catalogue. This ends the index.
struct IndexSummary {
  std::uint8_t brightest = no_magnitude, fastest = 0;
  std::array<std::uint8_t, 6> unused{};

  void add(const IndexSummary& other) {
    brightest = std::min(brightest, other.brightest);
    fastest = std::max(fastest, other.fastest);
  }
};

}  // namespace starcat
