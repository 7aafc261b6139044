#include "store/ingest/roles/identity.hpp"

#include <unordered_set>

#include "store/ingest/columns/cells.hpp"
#include "store/ingest/columns/units.hpp"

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

Place find_id(const Sample& sample, const PositionColumns& position, const std::string& chosen) {
  if (chosen == no_column) return std::nullopt;
  if (!chosen.empty()) return chosen_column(sample.rows, chosen, "--id-col");
  if (const Place place = sample.preset_column(&Roles::id)) return place;
  const Place declared = find_first(sample, [&](std::size_t place) {
    return has_ucd(sample.info(place), "meta.id;meta.main|id_main");
  });
  const auto filled = [&sample](Place place) {
    return place && (sample.rows.rows() == 0 || has_values(sample.column(*place)));
  };
  for (const Place place : {declared, find_key(sample.rows, id_keys)}) {
    if (filled(place)) return place;
  }
  const Place name = find_key(sample.rows, name_keys);
  if (name && tells_rows_apart(sample.column(*name))) return name;
  // Catalogues lead with their own number, under a name of their own: HR, UCAC4, objID.
  const Place distinct = find_first(sample, [&](std::size_t place) {
    const ColumnInfo& info = sample.info(place);
    const std::string key = name_key(info.name);
    const bool likely = place == 0 || key.ends_with("id") || key.ends_with("name") ||
                        has_ucd(info, "meta.id|meta.record");
    return likely && !position.uses(place) && !parse_angle_unit(unit_of(info)) &&
           !is_magnitude(sample.column(place)) && tells_rows_apart(sample.column(place));
  });
  return distinct || !filled(name) ? distinct : name;
}

Place find_name(const Sample& sample, const PositionColumns& position, const std::string& chosen) {
  const Place name = chosen.empty() ? find_key(sample.rows, name_keys) : std::nullopt;
  if (name) return name;
  if (const Place id = find_id(sample, position, chosen); id || !chosen.empty()) return id;
  // A target may be listed twice, so its name need not tell the rows apart.
  const bool leads = sample.column(0).type() == ColumnType::text && !position.uses(0);
  return leads ? Place(0) : std::nullopt;
}

bool is_magnitude(const Column& column) {
  const ColumnInfo& info = column.info;
  const std::string key = name_key(info.name);
  const bool color = contains_any(info.name, "-") || has_ucd(info, "phot.color");
  const bool named = key.ends_with("mag") || key.ends_with("magnitude") || key.starts_with("mag") ||
                     key.ends_with("mpro") || info.name.ends_with("_m");
  const bool declared = has_ucd(info, "phot.mag") || unit_of(info) == "mag";
  // Zero points, limits, and the minutes of a position.
  const bool other = contains_any(key, "zp|zero|lim") || is_among(key, "ram|decm|dem");
  return (named || declared) && !color && !other && !is_auxiliary(info) && is_numeric(column);
}

Place find_magnitude(const Sample& sample, const PositionColumns& position,
                     const std::string& chosen) {
  if (chosen == no_column) return std::nullopt;
  if (!chosen.empty()) return chosen_column(sample.rows, chosen, "--mag-col");
  if (const Place place = sample.preset_column(&Roles::mag)) return place;

  const auto is_candidate = [&](std::size_t place) {
    return !position.uses(place) && is_magnitude(sample.column(place));
  };
  const Place main = find_first(sample, [&](std::size_t place) {
    const ColumnInfo& info = sample.info(place);
    return is_candidate(place) && contains_any(lower_case(info.ucd), "meta.main");
  });
  if (main) return main;
  // Guide cameras see visible light.
  for (const std::string_view key : split("mag|magnitude|vmag|magv|v|gmag|vtmag", '|')) {
    const Place place = find_key(sample.rows, key);
    if (place && !position.uses(*place) && is_numeric(sample.column(*place)) &&
        !contains_any(sample.info(*place).unit, "/")) {
      return place;
    }
  }
  const Place any = find_first(sample, is_candidate);
  if (any) return any;
  const Place band = find_column(sample.rows, "G|R|J|H|K|Ks");
  return band && !position.uses(*band) && is_real(sample.column(*band).type()) ? band
                                                                               : std::nullopt;
}

}  // namespace starcat::ingest
