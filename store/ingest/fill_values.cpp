#include "store/ingest/fill_values.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "store/ingest/columns/units.hpp"
#include "store/ingest/roles/coordinate_name.hpp"
#include "store/ingest/roles/magnitude.hpp"

namespace starcat::ingest {
namespace {

bool is_fill(double value) { return value == 1e20 || value == double{1e20F}; }

bool is_bounded(const Column& column) {
  const ColumnInfo& info = column.info;
  const std::string key = name_key(info.name);
  const std::optional<CoordinateName> coordinate = read_coordinate_name(info);
  return is_magnitude(column) || info.unit == "mag" || key.ends_with("mag") ||
         (coordinate && coordinate->evidence > Evidence::stem) || parse_angle_unit(info.unit) ||
         parse_motion_unit(info.unit) || is_among(key, "pmra|pmde|pmdec|plx|parallax");
}

}  // namespace

std::vector<std::size_t> find_filled_columns(const Table& rows, std::vector<std::string>& notes) {
  std::vector<std::size_t> places;
  std::vector<std::string> doubtful;
  for (std::size_t place = 0; place < rows.columns.size(); ++place) {
    const Column& column = rows.columns[place];
    if (!is_real(column.type())) continue;
    if (is_bounded(column)) {
      places.push_back(place);
    } else if (std::ranges::any_of(column.reals(), is_fill)) {
      doubtful.push_back(column.info.name);
    }
  }
  if (!doubtful.empty()) {
    notes.push_back(fmt::format("1e20 is kept as a number in {}, though it may stand for null",
                                joined(doubtful)));
  }
  return places;
}

void null_fill(Column& column) {
  if (std::ranges::none_of(column.reals(), is_fill)) return;
  std::vector<double> values(column.reals().begin(), column.reals().end());
  std::ranges::replace_if(values, is_fill, NAN);
  column = Column(column.info, std::move(values));
}

}  // namespace starcat::ingest
