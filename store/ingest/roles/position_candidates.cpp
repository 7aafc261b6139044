#include "store/ingest/roles/position_candidates.hpp"

#include <algorithm>
#include <tuple>

#include "store/error.hpp"
#include "store/ingest/columns/cells.hpp"
#include "store/ingest/columns/units.hpp"
#include "store/ingest/roles/position_look.hpp"
#include "store/ingest/roles/split_columns.hpp"
#include "store/ingest/rows/position_reader.hpp"

namespace starcat::ingest {
namespace {

constexpr std::size_t most_coordinates = 64;  // of each axis; the best are kept

struct NamedCoordinate {
  Coordinate coordinate;
  CoordinateName name;
  StatedFrame stated;

  std::size_t first() const { return coordinate.parts.front(); }
};

NamedCoordinate named_coordinate(const Sample& sample, Coordinate coordinate, CoordinateName name) {
  // The h of RAJ_H goes with the d of DEJ_D, and that of RAH_OBS with that of DECD_OBS.
  if (coordinate.parts.size() > 1) {
    const char letter = name.axis == Axis::longitude ? 'h' : 'd';
    if (name.rest.ends_with('h') || name.rest.ends_with('d')) {
      name.rest.pop_back();
    } else if (name.rest.starts_with(letter)) {
      name.rest.erase(0, 1);
    }
  }
  const bool galactic = name.frame == Frame::galactic;
  StatedFrame stated = galactic ? StatedFrame{} : stated_frame(sample, coordinate.parts);
  return {std::move(coordinate), std::move(name), std::move(stated)};
}

NamedCoordinate chosen_coordinate(const Sample& sample, const std::string& names, Axis axis) {
  const char* flag = axis == Axis::longitude ? "--ra-col" : "--dec-col";
  const std::vector<std::string_view> list = split(names, ',');
  Coordinate coordinate;
  if (list.size() < 2 || sample.rows.find(names) != nullptr) {
    coordinate = with_siblings(sample.rows, chosen_column(sample.rows, names, flag));
  } else {
    std::vector<std::size_t>& parts = coordinate.parts;
    for (const auto name : list) parts.push_back(chosen_column(sample.rows, name, flag));
    const Column& first = sample.column(parts[0]);
    if (axis == Axis::latitude &&
        (parts.size() == 4 || !has_values(first) || !holds_whole_degrees(first))) {
      coordinate.sign = parts.front();
      parts.erase(parts.begin());
    }
    if (parts.size() > 3) {
      fail(ErrorCode::bad_request, "{} takes three columns at most, after any sign", flag);
    }
  }
  const ColumnInfo& info = sample.info(coordinate.parts[0]);
  const CoordinateName name =
      read_coordinate_name(info).value_or(read_position_name(info).value_or(CoordinateName{axis}));
  return named_coordinate(sample, std::move(coordinate), name);
}

Evidence evidence_at(const Sample& sample, std::size_t place, const CoordinateName& name) {
  if (name.evidence == Evidence::main_ucd && is_among(sample.info(place).name, "ra|dec") &&
      !sample.keyword("epoch", place).empty()) {
    return Evidence::dated_result;
  }
  const auto role = name.axis == Axis::longitude ? &Roles::ra : &Roles::dec;
  return place == sample.preset_column(role) ? Evidence::preset : name.evidence;
}

std::vector<NamedCoordinate> coordinates_of(const Sample& sample, Axis axis) {
  std::vector<std::pair<std::size_t, CoordinateName>> named;
  for (std::size_t place = 0; place < sample.rows.columns.size(); ++place) {
    std::optional<CoordinateName> name = read_coordinate_name(sample.info(place));
    if (!name || name->axis != axis) continue;
    name->evidence = evidence_at(sample, place, *name);
    named.emplace_back(place, std::move(*name));
  }
  std::ranges::stable_sort(named, std::greater(), [](auto& one) { return one.second.evidence; });
  named.resize(std::min(named.size(), most_coordinates));

  std::vector<NamedCoordinate> found;
  std::vector<std::size_t> minor_parts;
  for (auto& [place, name] : named) {
    found.push_back(named_coordinate(sample, with_siblings(sample.rows, place), std::move(name)));
    const std::vector<std::size_t>& parts = found.back().coordinate.parts;
    minor_parts.insert(minor_parts.end(), parts.begin() + 1, parts.end());
  }
  std::erase_if(found, [&](auto& one) { return std::ranges::count(minor_parts, one.first()) > 0; });
  std::ranges::sort(found, {}, &NamedCoordinate::first);
  return found;
}

bool belong_together(const NamedCoordinate& lon, const NamedCoordinate& lat) {
  const bool stated_alike =
      !lon.stated.is_own || !lat.stated.is_own || lon.stated.frame == lat.stated.frame ||
      (!lon.name.equinox && !lat.name.equinox && lat.first() == lon.first() + 1);
  const auto named = [](const NamedCoordinate& one, const NamedCoordinate& other) {
    return one.name.equinox.value_or(one.stated.frame.value_or(Frame::icrs)) ==
           other.name.equinox.value_or(one.stated.frame.value_or(Frame::icrs));
  };
  return lon.name.frame == lat.name.frame && stated_alike && named(lon, lat) && named(lat, lon) &&
         (lon.name.rest == lat.name.rest ||
          std::min(lon.name.evidence, lat.name.evidence) > Evidence::stem);
}

int likeness(const Sample& sample, const NamedCoordinate& lon, const NamedCoordinate& lat) {
  const auto is_capital = [&sample](const NamedCoordinate& one) {
    return sample.info(one.first()).name[0] < 'a';
  };
  return 2 * (lon.name.rest == lat.name.rest && lon.name.equinox == lat.name.equinox) +
         (is_capital(lon) == is_capital(lat));
}

// Beside field_ra or ra_tel, it is star_ra that belongs to the row.
bool is_of_the_object(const CoordinateName& name) {
  const std::string word = name_key(name.rest);
  return word.empty() || is_among(word, "obj|object|star|target|targ|src|source");
}

bool is_decimal(const Sample& sample, const Coordinate& coordinate) {
  return is_numeric(sample.column(coordinate.parts[0]));
}

// The latitude that goes best with a longitude; of equals, the next one after it.
const NamedCoordinate* partner_of(const Sample& sample, const NamedCoordinate& lon,
                                  const std::vector<NamedCoordinate>& lats) {
  const auto merit = [&](const NamedCoordinate& lat) {
    return std::tuple(belong_together(lon, lat), std::min(lon.name.evidence, lat.name.evidence),
                      likeness(sample, lon, lat), lon.stated.frame == lat.stated.frame,
                      (lon.coordinate.parts.size() > 1) == (lat.coordinate.parts.size() > 1),
                      is_decimal(sample, lon.coordinate) == is_decimal(sample, lat.coordinate),
                      lat.first() > lon.first());
  };
  return lats.empty() ? nullptr : &*std::ranges::max_element(lats, {}, merit);
}

std::optional<double> unit_named(std::string_view text) {
  if (lower_case(text).find("d:m") != std::string::npos) return 1;
  const std::optional<AngularUnit> unit = parse_angle_unit(text);
  return unit ? std::optional(degrees_in(*unit)) : std::nullopt;
}

// By its unit, else its name, else its description.
std::optional<double> unit_of_coordinate(const Sample& sample, const NamedCoordinate& one) {
  const Column& column = sample.column(one.first());
  const std::optional<double> unit = unit_named(unit_of(column.info));
  if (!is_numeric(column)) {
    // Tools label a right ascension "deg" and then print it in hours, minutes and seconds.
    const auto passes_24 = [&](std::size_t row) {
      const std::string text = column.to_string(row);
      return parse_decimal(text.substr(0, text.find_first_of(": "))) > 24;
    };
    const RowCount beyond = count_rows(column, passes_24);
    const bool is_label = parse_angle_unit(column.info.unit) && 4 * beyond.passes <= beyond.fails;
    return unit && !is_label ? unit : one.name.unit_deg;
  }
  if (unit || one.name.unit_deg) return unit ? unit : one.name.unit_deg;
  const std::string words = lower_case(column.info.description);
  if (contains_any(words, "deg")) return std::nullopt;
  if (contains_any(words, "radians|(rad)|[rad]")) return unit_named("rad");
  return contains_any(words, "hours|(h)|[h]") ? unit_named("h") : std::nullopt;
}

// Nobody writes one coordinate in radians and the other in degrees, unless the values show it.
bool share_radians(const Sample& sample, PositionColumns& position) {
  const bool lon_has_them = position.lon.unit_deg == unit_named("rad");
  if (!lon_has_them && position.lat.unit_deg != unit_named("rad")) return false;
  Coordinate& other = lon_has_them ? position.lat : position.lon;
  if (!is_bare_number(sample, other)) return false;
  const Column& column = sample.column(other.parts[0]);
  const auto is_beyond = [&](std::size_t row) {
    return std::abs(column.number(row)) > (lon_has_them ? 90 : 360) * radians_per_degree + 1e-3;
  };
  if (count_rows(column, is_beyond).passes > 0) return false;
  other.unit_deg = unit_named("rad");
  return true;
}

void apply_unit_flag(const std::string& flag, PositionColumns& position) {
  const std::optional<double> unit = position.lon.unit_deg = unit_named(flag);
  if (unit != 1 && unit != 15 && unit != unit_named("rad")) {
    fail(ErrorCode::bad_request, "--ra-unit takes deg, hour or rad, not '{}'", flag);
  }
  if (unit == unit_named("rad")) position.lat.unit_deg = unit;
}

SourceFrame frame_of(const Sample& sample, const PositionCandidate& candidate) {
  if (candidate.name.frame == Frame::ecliptic && candidate.name.equinox) {
    return {SourceFrame::System::ecliptic, candidate.name.equinox->equinox()};
  }
  if (candidate.name.frame != Frame::icrs) return candidate.name.frame;
  const std::size_t first = candidate.columns.lon.parts[0];
  // X_WORLD and `lon` are of whatever system the header gives.
  const bool is_generic = name_key(sample.info(first).name).ends_with("world") ||
                          !read_coordinate_name(sample.info(first));
  const std::string system = lower_case(candidate.stated.other_system);
  if (is_generic && system == "galactic") return Frame::galactic;
  if (is_generic && is_among(system, "ecl_fk5|ecliptic")) {
    return {SourceFrame::System::ecliptic, candidate.stated.frame.value_or(Frame::icrs).equinox()};
  }
  return candidate.stated.frame.value_or(Frame::icrs);
}

std::string fault_of(const Sample& sample, const PositionColumns& position) {
  const PositionReader reader(position, std::nullopt);
  std::string fault;
  const RowCount count = count_rows(sample.column(position.lon.parts[0]), [&](std::size_t row) {
    try {
      reader.read_as_written(sample.rows, row);
      return true;
    } catch (const Error& error) {
      if (fault.empty()) fault = error.what();
      return false;
    }
  });
  if (count.passes + count.fails == 0 && sample.rows.rows() > 0) return "it is blank";
  return count.fails > count.passes ? fault : "";
}

PositionCandidate candidate_of(const Sample& sample, const InputOptions& options,
                               const NamedCoordinate& lon, const NamedCoordinate& lat) {
  PositionCandidate candidate = {{lon.coordinate, lat.coordinate},
                                 lon.name,
                                 std::min(lon.name.evidence, lat.name.evidence),
                                 lon.stated.is_own || !lat.stated.is_own ? lon.stated : lat.stated};
  // A preset knows its catalogue, and other frames have nothing to do with the equator's keywords.
  if (candidate.evidence == Evidence::preset || lon.name.frame != Frame::icrs) {
    candidate.stated = {};
  }
  PositionColumns& position = candidate.columns;
  position.frame = options.frame.value_or(frame_of(sample, candidate));
  if (!position.lat.sign && (options.dec_column.empty() || position.lat.parts.size() > 1)) {
    position.lat.sign = find_sign(sample, position);
    candidate.sign_is_guessed = position.lat.sign.has_value();
  }
  position.lon.unit_deg = unit_of_coordinate(sample, lon);
  position.lat.unit_deg = unit_of_coordinate(sample, lat);
  if (position.lat.unit_deg == 15 || position.share_a_cell()) position.lat.unit_deg.reset();
  if (options.ra_unit.empty()) {
    candidate.radians_are_shared = share_radians(sample, position);
  } else {
    apply_unit_flag(options.ra_unit, position);
  }
  candidate.fault = fault_of(sample, position);
  if (options.ra_unit.empty() && (take_as_labelled_packed(sample, position) ||
                                  (!candidate.fault.empty() && take_as_packed(sample, position)))) {
    candidate.fault.clear();
  }
  return candidate;
}

// What needs no conversion comes first, and the equator before other planes.
int frame_rank(const Sample& sample, const InputOptions& options, const PositionCandidate& one) {
  const SourceFrame frame = frame_of(sample, one);
  if (!one.stated.unconvertible.empty()) return 0;
  if (frame == options.frame) return 6;
  if (frame == Frame::icrs) return one.evidence > Evidence::stem || one.stated.is_own ? 5 : 3;
  if (frame.is_mean_equinox()) return one.evidence > Evidence::stem ? 4 : 2;
  return 1;
}

struct RankedCandidate {
  PositionCandidate candidate;
  // In the order in which they count, and as `lacks` names them.
  std::array<double, 7> merits;
};

constexpr std::array<std::string_view, 7> lacks = {
    "whose values are no position", "whose frame is less direct", "which is less plainly marked",
    "which may be another thing's", "whose names are less alike", "which is for an older equinox",
    "which is not decimal"};

RankedCandidate ranked_candidate(const Sample& sample, const InputOptions& options,
                                 const NamedCoordinate& lon, const NamedCoordinate& lat) {
  PositionCandidate one = candidate_of(sample, options, lon, lat);
  const bool possible = one.fault.empty() || one.evidence >= Evidence::ucd;
  const bool decimal = is_decimal(sample, lon.coordinate) && is_decimal(sample, lat.coordinate);
  const std::array<double, 7> merits = {
      possible ? 1.0 : 0.0,
      static_cast<double>(frame_rank(sample, options, one)),
      static_cast<double>(one.evidence),
      one.evidence > Evidence::stem || is_of_the_object(lon.name) ? 1.0 : 0.0,
      static_cast<double>(likeness(sample, lon, lat)),
      -std::abs(frame_of(sample, one).equinox() - 2000),
      decimal ? 1.0 : 0.0};
  return {std::move(one), merits};
}

std::vector<RankedCandidate> named_candidates(const Sample& sample, const InputOptions& options) {
  std::vector<RankedCandidate> found;
  const std::vector<NamedCoordinate> lats = coordinates_of(sample, Axis::latitude);
  for (const NamedCoordinate& lon : coordinates_of(sample, Axis::longitude)) {
    const NamedCoordinate* lat = partner_of(sample, lon, lats);
    if (lat == nullptr || !belong_together(lon, *lat)) continue;
    found.push_back(ranked_candidate(sample, options, lon, *lat));
  }
  for (std::size_t place = 0; place < sample.own_columns(); ++place) {
    const std::optional<CoordinateName> name = read_position_name(sample.info(place));
    if (!name || found.size() > 2 * most_coordinates || !holds_both(sample.column(place))) continue;
    const NamedCoordinate both = named_coordinate(sample, {{place}}, *name);
    found.push_back(ranked_candidate(sample, options, both, both));
  }
  std::ranges::stable_sort(found, std::greater(), &RankedCandidate::merits);
  return found;
}

// One flag may leave the other coordinate to be found.
std::optional<PositionCandidate> chosen_candidate(const Sample& sample,
                                                  const InputOptions& options) {
  const auto listed = [&sample](const std::string& names, Axis axis) {
    return names.empty() ? coordinates_of(sample, axis)
                         : std::vector{chosen_coordinate(sample, names, axis)};
  };
  const std::vector<NamedCoordinate> lats = listed(options.dec_column, Axis::latitude);
  std::optional<std::pair<bool, RankedCandidate>> best;
  for (const NamedCoordinate& lon : listed(options.ra_column, Axis::longitude)) {
    const NamedCoordinate* lat = partner_of(sample, lon, lats);
    if (lat == nullptr) break;
    std::pair one(belong_together(lon, *lat), ranked_candidate(sample, options, lon, *lat));
    if (!best ||
        std::tie(one.first, one.second.merits) > std::tie(best->first, best->second.merits))
      best = std::move(one);
  }
  if (!best) return std::nullopt;
  return std::move(best->second.candidate);
}

std::string reason_for(const PositionCandidate& one, bool by_flag) {
  constexpr std::string_view marks[] = {
      "the values look like coordinates",
      "the names have those of coordinates in them",
      "the names may be those of coordinates",
      "the UCDs are those of coordinates",
      "the names are those of coordinates",
      "the UCDs mark the main position",
      "the preset gives it",
      "the UCDs mark the main position, and the header its epoch"};
  std::string why(by_flag ? "named by a flag" : marks[static_cast<int>(one.evidence)]);
  if (one.stated.frame == one.columns.frame) {
    return fmt::format("{}; {} by {}", why, one.columns.frame.name(), one.stated.source);
  }
  const bool assumed = one.columns.frame == Frame::icrs && one.evidence < Evidence::preset;
  return assumed ? why + "; no equinox is stated" : why;
}

}  // namespace

std::vector<PositionCandidate> rank_positions(const Sample& sample, const InputOptions& options) {
  const bool by_flag = !options.ra_column.empty() || !options.dec_column.empty();
  std::vector<PositionCandidate> ranked;
  if (by_flag) {
    std::optional<PositionCandidate> chosen = chosen_candidate(sample, options);
    if (!chosen) return {};
    ranked.push_back(std::move(*chosen));
  }
  // The flags speak of one position, and not of the others that it is checked against.
  std::vector<RankedCandidate> named = named_candidates(sample, by_flag ? InputOptions{} : options);
  if (!by_flag && (named.empty() || named.front().merits[0] == 0)) {
    if (const std::optional<PositionColumns> seen = position_by_look(sample)) {
      const CoordinateName unnamed = {.evidence = Evidence::look};
      ranked.push_back(candidate_of(sample, options, named_coordinate(sample, seen->lon, unnamed),
                                    named_coordinate(sample, seen->lat, unnamed)));
    }
  }
  const bool by_merit = ranked.empty();
  for (const RankedCandidate& one : named) ranked.push_back(one.candidate);
  for (std::size_t i = 0; i < ranked.size(); ++i) {
    ranked[i].columns.why = reason_for(ranked[i], by_flag && i == 0);
    if (by_flag && i == 0) ranked[i].evidence = std::max(ranked[i].evidence, Evidence::name);
  }
  if (by_merit && named.size() > 1) {
    const std::size_t at =
        std::ranges::mismatch(named[0].merits, named[1].merits).in1 - named[0].merits.begin();
    ranked[0].columns.why +=
        fmt::format("; preferred to {}, {}", names_of(ranked[1].columns, sample),
                    at < lacks.size() ? lacks[at] : "which comes later");
  }
  if (by_flag) ranked.front().fault.clear();
  return ranked;
}

}  // namespace starcat::ingest
