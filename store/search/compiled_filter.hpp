// A Filter made ready for one catalogue.
#pragma once

#include "store/catalog/catalog.hpp"
#include "store/index/walks.hpp"
#include "store/table/filter.hpp"

namespace starcat {

// Limits in `mag` go to the index, which leaves only a few stars for `in_magnitude_range`. Limits
// in any other band are conditions like the rest.
class CompiledFilter {
 public:
  // Throws bad_request for an unknown column, a value that does not fit it, or a bad epoch.
  CompiledFilter(const Catalog& catalog, const Filter& filter, std::optional<JulianYear> epoch);

  const IndexFilter& index_filter() const { return index_filter_; }
  bool in_magnitude_range(Row row) const {
    if (!by_magnitude_) return true;
    const double magnitude = catalog_.magnitude(row);
    return magnitude >= brightest_ && magnitude <= faintest_;
  }

  bool has_conditions() const { return !tests_.empty(); }
  // Moves the rows that meet every condition to the front, in their order, and returns them.
  std::span<Row> keep_passing(std::span<Row> rows) const;

 private:
  struct Test {
    ColumnId column;
    Predicate predicate;
  };
  void limit_band(const Filter& filter);
  void add(const Condition& condition);

  const Catalog& catalog_;
  IndexFilter index_filter_;
  bool by_magnitude_ = false;
  double brightest_ = -HUGE_VAL, faintest_ = HUGE_VAL;
  std::vector<Test> tests_;
};

// The filter's band. Throws bad_request if there is none, or it holds text.
ColumnId band_column(const Catalog& catalog, const Filter& filter);
// Whether the index knows the column's values.
bool is_indexed_band(const Catalog& catalog, ColumnId band);

}  // namespace starcat
