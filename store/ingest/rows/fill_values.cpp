#include "store/ingest/rows/fill_values.hpp"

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
         parse_motion_unit(info.unit) || is_among(key, "pmra|pmde|pmdec|plx|parallax") ||
         info.unit == "K" || (info.unit.starts_with("km") && contains_any(info.unit, "s")) ||
         key.starts_with("radialvelocity");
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

void apply_masks(Table& rows) {
  constexpr std::string_view suffix = ".mask";
  for (const Column& mask : rows.columns) {
    const std::string_view name = mask.info.name;
    if (mask.type() != ColumnType::boolean || !name.ends_with(suffix)) continue;
    const auto data = std::ranges::find_if(rows.columns, [&](const Column& column) {
      return column.info.name == name.substr(0, name.size() - suffix.size());
    });
    if (data == rows.columns.end()) continue;
    Column masked(data->info);
    for (std::size_t row = 0; row < mask.size(); ++row) {
      mask.number(row) == 1 ? masked.add_null() : masked.add_from(*data, row);
    }
    *data = std::move(masked);
  }
}

}  // namespace starcat::ingest
