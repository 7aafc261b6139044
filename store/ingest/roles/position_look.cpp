#include "store/ingest/roles/position_look.hpp"

#include <algorithm>

#include "store/error.hpp"
#include "store/formats/decoding/number.hpp"
#include "store/ingest/columns/cells.hpp"
#include "store/ingest/columns/units.hpp"
#include "store/ingest/roles/coordinate_name.hpp"
#include "store/ingest/rows/position_reader.hpp"
#include "store/sky/notation.hpp"

namespace starcat::ingest {
namespace {

bool looks_like_both(const Column& column) {
  return holds_both(column) && mostly(column, [&](std::size_t row) {
           const auto halves = split_coordinates(column.text(row));
           if (!halves) return false;
           parse_right_ascension(halves->first);
           parse_latitude(halves->second);
           return true;
         });
}

// One number with a letter, such as 1.25d, may be a period or a mass with a flag.
bool is_sexagesimal(const Column& column, Angle (*parse)(std::string_view)) {
  return column.type() == ColumnType::text && mostly(column, [&](std::size_t row) {
           const std::string text = tidy_text(column, row);
           parse(text);
           const std::size_t gap =
               text.find_first_not_of("0123456789.", text.find_first_of("0123456789"));
           return !parse_decimal(text) && text.find_first_of("0123456789", gap) != text.npos;
         });
}

// Times and durations are sexagesimal too.
bool is_named_otherwise(const ColumnInfo& info) {
  const std::string key = name_key(info.name);
  return is_auxiliary(info) || has_ucd(info, "time|phot|phys") ||
         contains_any(key, "time|date|start|stop|duration|expos|period|rise|transit") ||
         is_among(key, "ut|utc|lst|ha|end|set|exp|az|alt|el");
}

// The digits before the point, if most cells have 4 or 6. A spreadsheet drops leading zeros, which
// leaves only the longest to go by.
int packed_digits_of(const std::vector<std::string>& cells) {
  std::array<std::size_t, 8> counts = {};
  bool any_padded = false;
  for (std::string_view cell : cells) {
    formats::take_sign(cell);
    const std::size_t digits = std::min(cell.find_first_not_of("0123456789"), cell.size());
    ++counts[std::min(digits, counts.size() - 1)];
    any_padded = any_padded || (digits > 1 && cell.front() == '0');
  }
  for (const int digits : {6, 4}) {
    if (10 * counts[digits] >= 9 * cells.size()) return digits;
  }
  return !any_padded && counts[6] > 0 && counts[7] == 0 ? 6 : 0;
}

bool take_if_readable(const Sample& sample, PositionColumns packed, PositionColumns& position) {
  const PositionReader reader(packed, std::nullopt);
  const RowCount count = count_rows(sample.column(packed.lon.parts[0]), [&](std::size_t row) {
    return reader.read_as_written(sample.rows, row).has_value();
  });
  if (count.passes < 9 * count.fails) return false;
  position = std::move(packed);
  return true;
}

// Designations leave the point out: J06150012+2030005.
std::string with_point(std::string half) {
  const std::size_t first = std::min(half.find_first_of("0123456789"), half.size());
  if (half.size() > first + 6 && half.find_first_not_of("0123456789", first) == half.npos) {
    half.insert(first + 6, ".");
  }
  return half;
}

bool lies_within(const Column& column, double least, double most, bool whole_numbers = false) {
  return mostly(column, [&](std::size_t row) {
    const double value = number_in(column, row);
    return value >= least && value <= most && (!whole_numbers || value == std::floor(value));
  });
}

bool are_six_fields(std::span<const Column> columns) {
  return columns.size() >= 6 && lies_within(columns[0], 0, 23, true) &&
         lies_within(columns[1], 0, 59, true) && lies_within(columns[2], 0, 60) &&
         lies_within(columns[3], -90, 90, true) && lies_within(columns[4], 0, 59, true) &&
         lies_within(columns[5], 0, 60);
}

}  // namespace

RowCount count_rows(const Column& column, const std::function<bool(std::size_t row)>& test) {
  constexpr int rows_looked_at = 100;
  RowCount count;
  for (std::size_t row = 0; row < column.size() && count.passes + count.fails < rows_looked_at;
       ++row) {
    try {
      if (!is_blank(column, row)) ++(test(row) ? count.passes : count.fails);
    } catch (const Error&) {
      ++count.fails;
    }
  }
  return count;
}

bool mostly(const Column& column, const std::function<bool(std::size_t row)>& test) {
  const RowCount count = count_rows(column, test);
  return count.passes > count.fails;
}

std::optional<std::pair<std::string, std::string>> split_coordinates(std::string_view text) {
  const auto halves = coordinate_halves(text);
  if (!halves) return std::nullopt;
  return std::pair(with_point(halves->first), with_point(halves->second));
}

bool holds_both(const Column& column) {
  return column.type() == ColumnType::text && mostly(column, [&](std::size_t row) {
           const auto halves = split_coordinates(column.text(row));
           // A date or a catalogue number such as 12-34 is not a position.
           return halves && formats::is_number_or_angle(halves->first.substr(0, 2)) &&
                  (halves->first.find_first_of(" :h.,") != std::string::npos ||
                   halves->first.size() == 6);
         });
}

std::optional<PositionColumns> position_by_look(const Sample& sample) {
  const auto columns = std::span(sample.rows.columns).first(sample.own_columns());
  const bool headerless = !sample.has_header();
  for (std::size_t at = 0; at < columns.size(); ++at) {
    if (is_named_otherwise(columns[at].info)) continue;
    if (at + 1 < columns.size() && !is_named_otherwise(columns[at + 1].info) &&
        is_sexagesimal(columns[at], parse_right_ascension) &&
        is_sexagesimal(columns[at + 1], parse_latitude)) {
      return PositionColumns{{{at}}, {{at + 1}}};
    }
    if (looks_like_both(columns[at])) return PositionColumns{{{at}}, {{at}}};
    if (headerless && are_six_fields(columns.subspan(at))) {
      return PositionColumns{{{at, at + 1, at + 2}}, {{at + 3, at + 4, at + 5}}};
    }
  }
  for (std::size_t at = 0; headerless && at + 1 < columns.size(); ++at) {
    // Among more columns, whole numbers are likelier an id, or the pieces of something sexagesimal.
    const bool whole = columns.size() > at + 2 &&
                       lies_within(columns[at], -INFINITY, INFINITY, true) &&
                       (is_integer(columns[at].type()) || at > 1);
    if (!whole && lies_within(columns[at], 0, 360) && lies_within(columns[at + 1], -90, 90)) {
      return PositionColumns{{{at}}, {{at + 1}}};
    }
  }
  return std::nullopt;
}

std::vector<std::string> possible_packed_columns(const Table& table) {
  std::vector<std::string> names;
  for (std::size_t at = 0; at + 1 < table.columns.size(); ++at) {
    const Column &lon = table.columns[at], &lat = table.columns[at + 1];
    const auto name = read_coordinate_name(lon.info);
    if (!name || name->axis != Axis::longitude || name->frame != Frame::icrs ||
        name->evidence == Evidence::stem || parse_angle_unit(lon.info.unit)) {
      continue;
    }
    const auto next = read_coordinate_name(lat.info);
    const auto passes = [](const Column& column, double most) {
      return mostly(column, [&](auto row) { return std::abs(number_in(column, row)) > most; });
    };
    if (next && next->axis == Axis::latitude && (passes(lon, 360) || passes(lat, 90))) {
      names.insert(names.end(), {lon.info.name, lat.info.name});
    }
  }
  return names;
}

bool take_as_packed(const Sample& sample, PositionColumns& position) {
  if (position.lon.parts.size() > 1 || position.lat.parts.size() > 1 ||
      !position.frame.is_equatorial()) {
    return false;
  }
  const Column& lon = sample.column(position.lon.parts[0]);
  std::vector<std::string> lons, lats;
  for (std::size_t row = 0; row < lon.size(); ++row) {
    if (is_blank(lon, row)) continue;
    std::pair halves(lon.to_string(row), sample.column(position.lat.parts[0]).to_string(row));
    if (position.share_a_cell()) halves = split_coordinates(halves.first).value_or(halves);
    lons.push_back(std::move(halves.first));
    lats.push_back(std::move(halves.second));
  }
  PositionColumns packed = position;
  packed.lon.packed_digits = packed_digits_of(lons);
  packed.lat.packed_digits = packed_digits_of(lats);
  if (lons.empty() || packed.lon.packed_digits == 0 || packed.lat.packed_digits == 0) return false;
  return take_if_readable(sample, std::move(packed), position);
}

bool take_as_labelled_packed(const Sample& sample, PositionColumns& position) {
  PositionColumns packed = position;
  for (Coordinate* coordinate : {&packed.lon, &packed.lat}) {
    const Column& column = sample.column(coordinate->parts[0]);
    const std::string label =
        lower_case(column.info.name + column.info.unit + column.info.description);
    coordinate->packed_digits = contains_any(label, "h.mm|d.mm")       ? 2
                                : contains_any(label, "hhmmss|ddmmss") ? 6
                                : contains_any(label, "hhmm|ddmm")     ? 4
                                                                       : 0;
    if (coordinate->packed_digits == 0 || coordinate->parts.size() > 1 || !is_numeric(column)) {
      return false;
    }
  }
  return take_if_readable(sample, std::move(packed), position);
}

}  // namespace starcat::ingest
