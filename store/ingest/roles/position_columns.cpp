#include "store/ingest/roles/position_columns.hpp"

#include <algorithm>
#include <tuple>

#include "store/error.hpp"
#include "store/ingest/columns/cells.hpp"
#include "store/ingest/columns/units.hpp"
#include "store/ingest/roles/coordinate_name.hpp"
#include "store/ingest/roles/position_look.hpp"
#include "store/ingest/roles/split_columns.hpp"

namespace starcat::ingest {
namespace {

struct NamedCoordinate {
  Coordinate coordinate;
  CoordinateName name;
};

NamedCoordinate candidate_at(const Sample& sample, std::size_t place, Axis axis) {
  CoordinateName name = read_coordinate_name(sample.info(place)).value_or(CoordinateName{axis});
  return {with_siblings(sample.rows, place), std::move(name)};
}

NamedCoordinate chosen_candidate(const Sample& sample, const std::string& names, Axis axis) {
  const char* flag = axis == Axis::longitude ? "--ra-col" : "--dec-col";
  const std::vector<std::string_view> list = split(names, ',');
  if (list.size() < 2 || sample.rows.find(names) != nullptr) {
    return candidate_at(sample, chosen_column(sample.rows, names, flag), axis);
  }
  std::vector<std::size_t> parts;
  for (const std::string_view name : list) parts.push_back(chosen_column(sample.rows, name, flag));
  Place sign;
  if (axis == Axis::latitude && (parts.size() == 4 || !is_numeric(sample.column(parts[0])) ||
                                 holds_signs(sample.column(parts[0])))) {
    sign = parts.front();
    parts.erase(parts.begin());
  }
  if (parts.size() > 3) {
    fail(ErrorCode::bad_request, "{} takes three columns at most, after any sign", flag);
  }
  return {{parts, sign}, candidate_at(sample, parts.front(), axis).name};
}

std::vector<NamedCoordinate> candidates(const Sample& sample, const std::string& chosen,
                                        Axis axis) {
  if (!chosen.empty()) return {chosen_candidate(sample, chosen, axis)};
  std::vector<NamedCoordinate> found;
  const Place of_preset = sample.preset_column(axis == Axis::longitude ? &Roles::ra : &Roles::dec);
  for (std::size_t place = 0; place < sample.rows.columns.size(); ++place) {
    std::optional<CoordinateName> name = read_coordinate_name(sample.info(place));
    if (!name || name->axis != axis) continue;
    if (holds_signs(sample.column(place)) && contains_any(sample.info(place).name, "(|["))
      continue;  // "Dec (sign)"
    if (place == of_preset) name->evidence = Evidence::preset;
    found.push_back({with_siblings(sample.rows, place), *name});
  }
  return found;
}

// Greater is better; empty if the two do not belong together.
using PairRank = std::optional<std::tuple<bool, int, Evidence, int, bool>>;

PairRank merit(const Sample& sample, const InputOptions& options, const NamedCoordinate& lon,
               const NamedCoordinate& lat) {
  const Evidence evidence = std::min(lon.name.evidence, lat.name.evidence);
  const bool same_rest = lon.name.rest == lat.name.rest;
  const bool fit = lon.name.frame == lat.name.frame && (same_rest || evidence > Evidence::stem) &&
                   frame_of_equinox(lon.name.equinox) == frame_of_equinox(lat.name.equinox);
  if (!fit && options.ra_column.empty() && options.dec_column.empty()) return std::nullopt;

  const bool equatorial = lon.name.frame == Frame::icrs;
  const std::optional<Frame> frame =
      equatorial ? frame_of_equinox(lon.name.equinox) : lon.name.frame;
  const int frame_rank = frame == options.frame.value_or(Frame::icrs) ? 3
                         : !frame                                     ? 0
                         : equatorial                                 ? 2
                                                                      : 1;
  const bool decimal = is_numeric(sample.column(lon.coordinate.parts[0])) &&
                       is_numeric(sample.column(lat.coordinate.parts[0]));
  const auto is_capital = [&sample](const NamedCoordinate& candidate) {
    return sample.info(candidate.coordinate.parts[0]).name[0] < 'a';
  };
  const int likeness = 2 * (same_rest && lon.name.equinox == lat.name.equinox) +
                       (is_capital(lon) == is_capital(lat));
  return std::tuple(fit, frame_rank, evidence, likeness, decimal);
}

std::string names_of(const Coordinate& coordinate, const Sample& sample) {
  std::string names = coordinate.sign ? sample.info(*coordinate.sign).name : "";
  for (const std::size_t place : coordinate.parts) {
    names += (names.empty() ? "" : " ") + sample.info(place).name;
  }
  return names;
}

std::optional<std::pair<NamedCoordinate, NamedCoordinate>> best_pair(const Sample& sample,
                                                                     const InputOptions& options) {
  const auto lons = candidates(sample, options.ra_column, Axis::longitude);
  const auto lats = candidates(sample, options.dec_column, Axis::latitude);
  std::optional<std::pair<NamedCoordinate, NamedCoordinate>> best;
  PairRank best_merit;
  for (const NamedCoordinate& lon : lons) {
    for (const NamedCoordinate& lat : lats) {
      const PairRank this_merit = merit(sample, options, lon, lat);
      if (this_merit <= best_merit) continue;
      best_merit = this_merit;
      best = {lon, lat};
    }
  }
  return best;
}

CoordinateUnit unit_named(std::string_view text) {
  if (lower_case(text).find("d:m") != std::string::npos) return CoordinateUnit::degrees;
  const std::optional<AngularUnit> unit = parse_angle_unit(text);
  if (!unit) return CoordinateUnit::usual;
  if (unit->mas == parse_angle_unit("h")->mas) return CoordinateUnit::hours;
  if (unit->mas == parse_angle_unit("rad")->mas) return CoordinateUnit::radians;
  return unit->mas == parse_angle_unit("deg")->mas ? CoordinateUnit::degrees
                                                   : CoordinateUnit::usual;
}

CoordinateUnit stated_unit(const Sample& sample, const NamedCoordinate& candidate) {
  const Column& column = sample.column(candidate.coordinate.parts[0]);
  CoordinateUnit unit = unit_named(unit_of(column.info));
  // Tools label a right ascension "deg" and then print it in hours, minutes and seconds.
  if (!is_numeric(column) && parse_angle_unit(column.info.unit)) unit = CoordinateUnit::usual;
  return unit != CoordinateUnit::usual ? unit : candidate.name.unit;
}

void apply_unit_flag(const std::string& flag, PositionColumns& position) {
  position.lon.unit = unit_named(flag);
  if (position.lon.unit == CoordinateUnit::usual) {
    fail(ErrorCode::bad_request, "--ra-unit takes deg, hour or rad, not '{}'", flag);
  }
  if (position.lon.unit == CoordinateUnit::radians) position.lat.unit = CoordinateUnit::radians;
}

// From the column's name, or its description, or the file's header.
std::string stated_equinox(const Sample& sample, const NamedCoordinate& lon) {
  if (!lon.name.equinox.empty()) return lon.name.equinox;
  if (lon.name.evidence == Evidence::preset) return "2000";
  const std::size_t place = lon.coordinate.parts[0];
  const std::string description = lower_case(sample.info(place).description);
  if (contains_any(description, "icrs|j2000|(2000")) return "2000";
  for (const std::string year : {"1950", "1900", "1875", "1855"}) {
    if (contains_any(description, fmt::format("b{0}|({0}|equinox {0}|equinox={0}", year)))
      return year;
  }
  const std::string system = lower_case(sample.keyword("system", place));
  if (contains_any(system, "icrs")) return "2000";
  const std::string equinox = sample.keyword("equinox", place);
  return equinox.empty() && contains_any(system, "fk4") ? "1950" : equinox;
}

// Old target lists head their equinoxes "Epoch".
bool lists_equinoxes(const Column& column) {
  bool any_1950 = false;
  for (std::size_t row = 0; row < column.size(); ++row) {
    const std::optional<Frame> frame = frame_of_equinox(column.to_string(row));
    if (!frame) return false;
    any_1950 = any_1950 || frame == Frame::b1950;
  }
  return any_1950;
}

void find_equatorial_frame(const Sample& sample, const NamedCoordinate& lon,
                           PositionColumns& position, std::vector<std::string>& notes) {
  const std::string equinox = stated_equinox(sample, lon);
  const std::optional<Frame> frame = frame_of_equinox(equinox);
  if (!frame) {
    fail(ErrorCode::bad_input,
         "{}: {} is for equinox {}, and only J2000, B1950 and apparent can be converted; choose "
         "other columns with --ra-col and --dec-col, or overrule the file with --input-frame",
         sample.header.file, names_of(lon.coordinate, sample), equinox);
  }
  position.frame = *frame;
  if (!lon.name.equinox.empty() || lon.name.evidence == Evidence::preset) return;
  position.equinox = find_key(sample.rows, "equinox");
  const Place epoch = find_key(sample.rows, "epoch");
  if (!position.equinox && equinox.empty() && epoch && lists_equinoxes(sample.column(*epoch))) {
    position.equinox = epoch;
    notes.push_back(fmt::format("{} is taken for each row's equinox; --input-frame icrs says not",
                                sample.info(*epoch).name));
  }
}

// A list that spans the sky in declination but stays under 24 in right ascension.
bool may_be_hours(const Sample& sample, const PositionColumns& position) {
  if (position.lon.unit != CoordinateUnit::usual || position.lon.parts.size() > 1) return false;
  const auto ra = sample.column(position.lon.parts[0]).reals();
  const auto dec = sample.column(position.lat.parts[0]).reals();
  if (ra.size() < 5 || dec.empty()) return false;
  const auto [south, north] = std::ranges::minmax(dec);
  return north - south > 40 && std::ranges::none_of(ra, [](double value) { return value > 24; });
}

}  // namespace

bool PositionColumns::uses(std::size_t place) const {
  return std::ranges::count(lon.parts, place) > 0 || std::ranges::count(lat.parts, place) > 0 ||
         lat.sign == place || equinox == place;
}

PositionColumns find_position(const Sample& sample, const InputOptions& options,
                              std::vector<std::string>& notes) {
  auto pair = best_pair(sample, options);
  const bool unguided = options.ra_column.empty() && options.dec_column.empty();
  if (!pair) {
    const std::optional<PositionColumns> seen = unguided ? position_by_look(sample) : std::nullopt;
    if (!seen) {
      fail(ErrorCode::bad_input,
           "{}: cannot tell which columns hold the position; name them with --ra-col and "
           "--dec-col. The columns are {}",
           sample.header.file, list_names(sample.rows));
    }
    pair = {{seen->lon}, {seen->lat}};
    notes.push_back(fmt::format(
        "the position is taken to be {}, by its look; --ra-col and --dec-col name other columns",
        describe(*seen, sample)));
  }
  const auto& [lon, lat] = *pair;
  PositionColumns position{lon.coordinate, lat.coordinate, options.frame.value_or(lon.name.frame)};
  if (!position.lat.sign && (options.dec_column.empty() || position.lat.parts.size() > 1)) {
    position.lat.sign = find_sign(sample, position);
    if (position.lat.sign && holds_signs(sample.column(*position.lat.sign))) {
      notes.push_back(fmt::format("{} is taken for the sign of {}",
                                  sample.info(*position.lat.sign).name,
                                  sample.info(position.lat.parts[0]).name));
    }
  }
  refuse_loose_minutes(sample, position, options);
  position.lon.unit = stated_unit(sample, lon);
  if (stated_unit(sample, lat) == CoordinateUnit::radians) {
    position.lat.unit = CoordinateUnit::radians;
  }
  if (!options.ra_unit.empty()) apply_unit_flag(options.ra_unit, position);
  if (!options.frame && position.frame == Frame::icrs) {
    find_equatorial_frame(sample, lon, position, notes);
  }
  if (may_be_hours(sample, position)) {
    notes.push_back(
        fmt::format("{} is read as degrees, though none is over 24; if it is hours, "
                    "give --ra-unit hour",
                    names_of(position.lon, sample)));
  }
  return position;
}

bool shows_position(const Sample& sample) {
  return best_pair(sample, {}) || position_by_look(sample);
}

std::string describe(const PositionColumns& position, const Sample& sample) {
  constexpr std::string_view unit_names[] = {"degrees", "degrees", "hours", "radians"};
  const Coordinate& lon = position.lon;
  const bool decimal = lon.parts.size() == 1 && is_numeric(sample.column(lon.parts[0]));
  const std::string frame = position.equinox ? "frame by " + sample.info(*position.equinox).name
                                             : std::string(frame_name(position.frame));
  if (position.share_a_cell()) return fmt::format("{} (both, {})", names_of(lon, sample), frame);
  return fmt::format("{}, {} ({}, {})", names_of(lon, sample), names_of(position.lat, sample),
                     decimal ? unit_names[static_cast<int>(lon.unit)] : "sexagesimal", frame);
}

std::optional<Frame> frame_of_equinox(std::string_view text) {
  std::string key = lower_case(text);
  std::erase(key, ' ');
  if (is_among(key, "app|apparent|jnow|date")) return Frame::apparent;
  if (key.empty() || is_among(key, "icrs|fk5")) return Frame::icrs;
  std::ranges::replace(key, ',', '.');
  const std::optional<double> year = parse_decimal(key.substr(key[0] == 'j' || key[0] == 'b'));
  if (year == 2000) return Frame::icrs;
  if (key == "fk4" || (year == 1950 && key[0] != 'j')) return Frame::b1950;
  return std::nullopt;
}

}  // namespace starcat::ingest
