#pragma once

#include <optional>

#include "store/table/condition.hpp"

namespace starcat {

// Which rows are wanted. With either magnitude limit, a row with no magnitude is not.
struct Filter {
  std::optional<double> brightest = {}, faintest = {};  // inclusive
  std::string band = {};  // the column or estimate that limits and sorting use; empty for `mag`
  std::vector<Condition> conditions = {};
};

// The values travel on the wire, so the list only grows. Ties fall in row order.
enum class Order : std::uint8_t {
  separation,  // nearest first; row order where there is no centre
  magnitude,   // brightest first in the filter's band, then rows with none
  none,        // row order, the cheapest
};

}  // namespace starcat
