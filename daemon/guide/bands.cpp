#include "daemon/guide/bands.hpp"

#include <algorithm>

#include "store/error.hpp"
#include "store/sky/calendar.hpp"

namespace starcat::guide {
namespace {

std::vector<std::string> split_bands(std::string_view list) {
  std::vector<std::string> names;
  for (std::size_t from = 0; from <= list.size() && names.size() <= max_bands;) {
    const std::size_t to = std::min(list.find(',', from), list.size());
    names.emplace_back(without_blanks(list.substr(from, to - from)));
    from = to + 1;
  }
  if (names.size() > max_bands) fail(ErrorCode::too_large, "list at most {} bands", max_bands);
  return names;
}

}  // namespace

Bands::Bands(const Catalog& catalog, const std::string& list) : catalog_(catalog) {
  if (list.empty() && catalog.schema().roles.mag.empty()) {
    fail(ErrorCode::bad_request,
         "catalogue {} has no magnitude to rank guide stars by; name a band, or import it again "
         "with --mag-col",
         catalog.name());
  }
  if (list.find(',') != std::string::npos && !catalog.find_column(list)) {
    for (std::string& name : split_bands(list)) {
      const std::optional<ColumnId> column = catalog.find_column(name);
      if (!column && !name.empty()) missing_.push_back(std::move(name));
      if (column && std::ranges::count(columns_, *column) == 0) columns_.push_back(*column);
    }
  }
  if (columns_.empty()) columns_.push_back(catalog.column(list.empty() ? "mag" : list));
  for (const ColumnId column : columns_) {
    if (catalog.info(column).type != ColumnType::text) continue;
    fail(ErrorCode::bad_request, "column {} holds text; name a column of magnitudes as the band",
         catalog.info(column).name);
  }
}

std::string Bands::name() const {
  std::string names;
  for (const ColumnId column : columns_) {
    names += (names.empty() ? "" : ",") + catalog_.info(column).name;
  }
  return names;
}

std::vector<Bands::Reading> Bands::read(std::span<const Row> rows) const {
  std::vector<Reading> readings(rows.size());
  const auto is_missing = [](const Reading& reading) { return std::isnan(reading.magnitude); };
  for (std::size_t band = 0; band < columns_.size(); ++band) {
    if (std::ranges::none_of(readings, is_missing)) break;
    const Column values = catalog_.read(columns_[band], rows);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (is_missing(readings[i])) readings[i] = {values.number(i), band};
    }
  }
  return readings;
}

double Bands::as_stored(double limit, const Reading& reading) const {
  const bool is_single = catalog_.info(columns_[reading.band]).type == ColumnType::float32;
  return is_single ? static_cast<float>(limit) : limit;
}

// Each band is searched for the stars that have it and none before it.
std::vector<Hit> Bands::search(Query query, Order order, std::size_t limit) const {
  Filter& filter = query.filter;
  std::vector<Hit> hits;
  for (const ColumnId column : columns_) {
    const bool is_last = column == columns_.back();
    filter.band = catalog_.info(column).name;
    if (!is_last) filter.conditions.push_back({filter.band, Comparison::is_not_null});
    std::vector<Hit> found = starcat::search(catalog_, query, order, limit);
    if (columns_.size() == 1) return found;
    hits.insert(hits.end(), found.begin(), found.end());
    if (!is_last) filter.conditions.back().comparison = Comparison::is_null;
  }
  std::ranges::sort(hits, {}, &Hit::row);
  if (order == Order::separation) std::ranges::sort(hits, nearer);
  if (order == Order::magnitude) sort_by_magnitude(hits);
  hits.resize(std::min(hits.size(), limit));
  return hits;
}

void Bands::sort_by_magnitude(std::vector<Hit>& hits) const {
  const std::vector<Reading> readings = read(rows_of(hits));
  std::vector<std::pair<double, Hit>> ranked;
  ranked.reserve(hits.size());
  for (std::size_t i = 0; i < hits.size(); ++i) {
    const double magnitude = readings[i].magnitude;
    ranked.emplace_back(std::isnan(magnitude) ? HUGE_VAL : magnitude, hits[i]);
  }
  std::ranges::stable_sort(ranked, {}, &std::pair<double, Hit>::first);
  std::ranges::transform(ranked, hits.begin(), &std::pair<double, Hit>::second);
}

}  // namespace starcat::guide
