#include "store/ingest/roles/identity.hpp"

#include <fmt/core.h>

#include <unordered_set>

#include "store/ingest/columns/cells.hpp"
#include "store/ingest/columns/units.hpp"
#include "store/ingest/roles/coordinate_name.hpp"
#include "store/ingest/roles/magnitude.hpp"

namespace starcat::ingest {
namespace {

constexpr std::string_view id_keys =
    "id|sourceid|objid|objectid|starid|targetid|mainid|identifier|designation";
constexpr std::string_view name_keys =
    "name|targetname|objectname|starname|sourcename|objname|target|object|star|mainid";

template <typename Test>
Place find_first(const Sample& sample, Test test) {
  for (std::size_t place = 0; place < sample.own_columns(); ++place) {
    if (test(place)) return place;
  }
  return std::nullopt;
}

bool tells_rows_apart(const Column& column) {
  if (is_real(column.type()) || column.type() == ColumnType::boolean) return false;
  std::unordered_set<std::string> seen;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (column.is_null(row) || !seen.insert(column.to_string(row)).second) return false;
  }
  return true;
}

}  // namespace

ColumnChoice find_id(const Sample& sample, const PositionColumns& position,
                     const std::string& chosen) {
  if (chosen == no_column) return {{}, "--id-col says none"};
  if (!chosen.empty()) return {chosen_column(sample.rows, chosen, "--id-col"), "named by a flag"};
  if (const Place place = sample.preset_column(&Roles::id)) return {place, "the preset gives it"};
  const Place declared = find_first(sample, [&](std::size_t place) {
    return has_ucd(sample.info(place), "meta.id;meta.main|id_main");
  });
  const auto filled = [&sample](Place place) {
    return place && (sample.rows.rows() == 0 || has_values(sample.column(*place)));
  };
  if (filled(declared)) return {declared, "its UCD marks the main id"};
  if (const Place named = find_key(sample.rows, id_keys); filled(named)) {
    return {named, "it is named as an id"};
  }
  const Place name = find_key(sample.rows, name_keys);
  if (name && tells_rows_apart(sample.column(*name))) {
    return {name, "it is a name, and its first values are distinct"};
  }
  // Catalogues lead with their own number, under a name of their own: HR, UCAC4, objID.
  const Place distinct = find_first(sample, [&](std::size_t place) {
    const ColumnInfo& info = sample.info(place);
    const std::string key = name_key(info.name);
    const bool likely = place == 0 || key.ends_with("id") || key.ends_with("name") ||
                        has_ucd(info, "meta.id|meta.record");
    const auto coordinate = read_coordinate_name(info);
    if (coordinate && coordinate->evidence >= Evidence::ucd) return false;
    return likely && !position.uses(place) && !parse_angle_unit(unit_of(info)) &&
           !is_magnitude(sample.column(place)) && tells_rows_apart(sample.column(place));
  });
  if (distinct) {
    return {distinct, fmt::format("it {}, and its first values are distinct",
                                  distinct == 0 ? "comes first" : "is marked like an id")};
  }
  if (filled(name)) return {name, "it is a name, though its values are not all distinct"};
  return {{}, "no column is named as an id, or tells the rows apart"};
}

Place find_name(const Sample& sample, const PositionColumns& position, const std::string& chosen) {
  const Place name = chosen.empty() ? find_key(sample.rows, name_keys) : std::nullopt;
  if (name) return name;
  if (const Place id = find_id(sample, position, chosen).place; id || !chosen.empty()) return id;
  // A target may be listed twice, so its name need not tell the rows apart.
  const bool leads = sample.column(0).type() == ColumnType::text && !position.uses(0);
  return leads ? Place(0) : std::nullopt;
}

bool is_heading_of_names(std::string_view heading) {
  std::string key = name_key(heading);
  if (key.ends_with('s')) key.pop_back();
  return is_among(key, name_keys) || is_among(key, id_keys);
}

}  // namespace starcat::ingest
