#include "clients/sql/common/catalog_reader.hpp"

#include <algorithm>

#include "protocol/paging.hpp"

namespace starcat::sql {

CatalogReader::CatalogReader(Snapshot& snapshot, RowStream& rows,
                             const std::vector<TableColumn>& columns,
                             std::span<const std::size_t> used, Sorting sorting,
                             TablesInView& in_view)
    : snapshot_(snapshot),
      rows_(rows),
      sorting_(sorting),
      page_in_view_(in_view, rows.page()),
      places_(columns.size()) {
  if (goes_by_magnitude()) fetch("mag");
  for (const std::size_t column : used) {
    if (columns[column].is_derived()) {
      ra_place_ = fetch("ra");
      dec_place_ = fetch("dec");
    } else {
      places_[column] = fetch(columns[column].info.name);
    }
  }
}

void CatalogReader::start_objid(std::int64_t objid) {
  if (!exists(objid)) return;
  if (!cache_) cache_.emplace(snapshot_, fetched_);
  rows_.point_at(cache_->table(), cache_->find(static_cast<std::uint32_t>(objid)));
}

void CatalogReader::start_objids(std::span<const std::int64_t> objids) {
  std::vector<std::uint32_t> wanted;
  for (const std::int64_t objid : objids) {
    if (exists(objid)) wanted.push_back(static_cast<std::uint32_t>(objid));
  }
  std::sort(wanted.begin(), wanted.end());
  wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
  if (!wanted.empty()) rows_.start(one_page(ask_whole({.rows = std::move(wanted)})));
}

void CatalogReader::start_ids(const std::set<std::string>& ids, std::vector<std::int64_t> objids) {
  if (!ids.empty()) {
    Table found = ask_whole({.ids = {ids.begin(), ids.end()}});
    if (objids.empty()) return rows_.start(one_page(std::move(found)));
    for (const std::int64_t objid : found.columns[0].integers()) objids.push_back(objid);
  }
  start_objids(objids);
}

bool CatalogReader::may_find(const Restriction& restriction) {
  return restriction.shape() && (!restriction.bounds_magnitude() || snapshot_.has_magnitudes());
}

void CatalogReader::start_search(const Restriction& restriction) {
  if (!may_find(restriction)) return;
  const Interval objids = restriction.objids();
  if (objids != Interval{} && !restriction.bounds_the_sky()) {
    const auto clipped = [this](double row) {
      return static_cast<std::uint64_t>(std::clamp(row, 0.0, static_cast<double>(snapshot_.rows)));
    };
    return start_range(clipped(objids.low), clipped(objids.high + 1), restriction.filter());
  }
  const protocol::Search search{snapshot_.view, *restriction.shape(), restriction.filter(),
                                fetched_};
  if (goes_by_magnitude() && snapshot_.has_magnitudes()) {
    const Nulls nulls = sorting_ == Sorting::magnitude_nulls_last ? Nulls::last : Nulls::first;
    rows_.start(brightest_pages(snapshot_, search, nulls));
  } else if (sorting_ == Sorting::nearness) {
    rows_.start(search_pages(snapshot_, search, Order::separation));
  } else {
    rows_.start(search_pages(snapshot_, search), search_counter(snapshot_, search));
  }
}

void CatalogReader::start_range(std::uint64_t begin, std::uint64_t end, const Filter& filter) {
  rows_.start(range_pages(
      snapshot_, {.view = snapshot_.view, .filter = filter, .columns = fetched_}, begin, end));
}

Position CatalogReader::position() const {
  return {rows_.column(ra_place_).real(rows_.row()), rows_.column(dec_place_).real(rows_.row())};
}

double CatalogReader::component(TableColumn::Role role) const {
  const Vector direction = to_vector(position());
  const double components[] = {direction.x, direction.y, direction.z};
  return components[role - TableColumn::cx];
}

bool CatalogReader::goes_by_magnitude() const {
  return sorting_ == Sorting::magnitude_nulls_first || sorting_ == Sorting::magnitude_nulls_last;
}

bool CatalogReader::exists(std::int64_t objid) const {
  return objid >= 0 && static_cast<std::uint64_t>(objid) < snapshot_.rows;
}

// Where the column will be in each page.
std::size_t CatalogReader::fetch(const std::string& name) {
  std::vector<std::string>& names = fetched_.names;
  const std::size_t place = std::find(names.begin(), names.end(), name) - names.begin();
  if (place == names.size()) names.push_back(name);
  return place;
}

Table CatalogReader::ask_whole(protocol::Get get) {
  get.view = snapshot_.view;
  get.columns = fetched_;
  protocol::Stars stars = protocol::ask_all(snapshot_, get);
  if (stars.truncated) {
    fail(ErrorCode::too_large,
         "more stars share an id than fit in a reply; write +id, or any other expression, to scan");
  }
  return std::move(stars.table);
}

}  // namespace starcat::sql
