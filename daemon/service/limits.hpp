#pragma once

#include <cstdint>

namespace starcat {

// How much one request may ask for.
struct Limits {
  std::uint32_t reply_rows = 250'000;     // a longer answer comes in pages
  std::uint32_t reply_cells = 4'000'000;  // and so does a wider one
  std::uint32_t sorted_rows = 5'000'000;  // a sorted answer is cut here
  std::uint32_t targets = 1'000'000;      // also ids and rows in a Get
  std::uint32_t vertices = 10'000;
  std::uint32_t conditions = 100;
};

}  // namespace starcat
