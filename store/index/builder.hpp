// Builds one partition of the index.
#pragma once

#include <span>
#include <string>

#include "store/index/layout.hpp"
#include "store/sky/position.hpp"

namespace starcat {

struct GridStar {
  GridStar(Vector direction, std::uint32_t source_index);
  std::array<std::int32_t, 3> at;
  std::uint32_t source;  // the caller's own number for the star
};

// Puts the stars in index order: split kd-style until each run of 32 is a compact leaf.
void arrange(std::span<GridStar> stars);

struct StarCodes {
  std::uint8_t magnitude = no_magnitude;
  std::uint8_t speed = 0;
};

struct EncodedPartition {
  std::string bytes;
  ZRange z_range;
};

// The stars are arranged, at least one, and `codes` is in the same order.
EncodedPartition encode_partition(std::span<const GridStar> stars,
                                  std::span<const StarCodes> codes);

}  // namespace starcat
