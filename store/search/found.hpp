// What searches find.
#pragma once

#include <span>
#include <vector>

#include "store/index/row.hpp"
#include "store/sky/position.hpp"

namespace starcat {

struct Hit {
  Row row = 0;
  Position position;  // ICRS, at the query's epoch
  Angle separation;   // from the region's centre; 0 where it has none
};

// Order::separation, as a comparison.
inline constexpr auto nearer = [](const Hit& a, const Hit& b) {
  return a.separation != b.separation ? a.separation < b.separation : a.row < b.row;
};

std::vector<Row> rows_of(std::span<const Hit> hits);

// Many hits, as arrays in the order in which they were read, which is the quickest in which to read
// more about them.
struct Found {
  std::vector<Row> rows;
  std::vector<double> lon_deg, lat_deg, separation_deg;
  std::vector<std::uint32_t> order;  // the answer, as indexes into those; it need not use them all

  static Found of(std::span<const Hit> hits);

  Hit at(std::size_t index) const {
    return {rows[index], {lon_deg[index], lat_deg[index]}, Angle::degrees(separation_deg[index])};
  }
  // Leaves the order as it is.
  void add(const Hit& hit) {
    rows.push_back(hit.row);
    lon_deg.push_back(hit.position.lon_deg);
    lat_deg.push_back(hit.position.lat_deg);
    separation_deg.push_back(hit.separation.degrees());
  }
  void reserve(std::size_t count);
  // Makes the answer all of them, as they lie.
  void keep_order();

  // The answer.
  std::vector<Hit> hits() const;
};

}  // namespace starcat
