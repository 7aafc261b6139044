#include "store/search/compiled_filter.hpp"

#include "store/error.hpp"
#include "store/work/budget.hpp"

namespace starcat {

ColumnId band_column(const Catalog& catalog, const Filter& filter) {
  const ColumnId band = catalog.column(filter.band.empty() ? "mag" : filter.band);
  if (catalog.info(band).type == ColumnType::text) {
    fail(ErrorCode::bad_request, "column {} holds text, so it cannot be a band", filter.band);
  }
  return band;
}

bool is_indexed_band(const Catalog& catalog, ColumnId band) {
  return catalog.info(band).name == catalog.schema().roles.mag;
}

CompiledFilter::CompiledFilter(const Catalog& catalog, const Filter& filter,
                               std::optional<JulianYear> epoch)
    : catalog_(catalog) {
  if (epoch) index_filter_.years = catalog.years_until(checked_epoch(*epoch));
  if (filter.brightest || filter.faintest) limit_band(filter);
  for (const Condition& condition : filter.conditions) add(condition);
  if (tests_.size() > 1) {  // what needs no unpacking goes first
    std::stable_partition(tests_.begin(), tests_.end(),
                          [&](const Test& test) { return catalog.is_in_core(test.column); });
  }
}

void CompiledFilter::limit_band(const Filter& filter) {
  brightest_ = filter.brightest.value_or(brightest_);
  faintest_ = filter.faintest.value_or(faintest_);
  if (!(brightest_ <= faintest_)) {
    fail(ErrorCode::bad_request,
         "the magnitude range {}:{} is empty; give the bright end, the smaller number, first",
         brightest_, faintest_);
  }
  const ColumnId band = band_column(catalog_, filter);
  if (!is_indexed_band(catalog_, band)) {
    const std::string& name = catalog_.info(band).name;
    if (filter.brightest) add({name, Comparison::greater_equal, fmt::format("{}", brightest_)});
    if (filter.faintest) add({name, Comparison::less_equal, fmt::format("{}", faintest_)});
    return;
  }
  if (catalog_.info(band).type == ColumnType::float32) {  // so that a limit equals what was printed
    brightest_ = static_cast<float>(brightest_);
    faintest_ = static_cast<float>(faintest_);
  }
  by_magnitude_ = true;
  index_filter_.possible = {magnitude_code(brightest_), magnitude_code(faintest_)};
  index_filter_.sure = {index_filter_.possible.first + (filter.brightest ? 1 : 0),
                        index_filter_.possible.last - (filter.faintest ? 1 : 0)};
}

void CompiledFilter::add(const Condition& condition) {
  const ColumnId column = catalog_.column(condition.column);
  if (condition.comparison == Comparison::is_null && !by_magnitude_ &&
      is_indexed_band(catalog_, column)) {
    index_filter_.possible = index_filter_.sure = {no_magnitude, no_magnitude};
  }
  tests_.push_back({column, Predicate(condition, catalog_.info(column).type)});
}

std::span<Row> CompiledFilter::keep_passing(std::span<Row> rows) const {
  for (const Test& test : tests_) {
    if (rows.empty()) break;
    spend(200 + 6 * rows.size());
    const Column values = catalog_.read(test.column, rows);
    std::size_t kept = 0;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (test.predicate.holds(values, i)) rows[kept++] = rows[i];
    }
    rows = rows.first(kept);
  }
  return rows;
}

}  // namespace starcat
