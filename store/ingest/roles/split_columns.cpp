#include "store/ingest/roles/split_columns.hpp"

#include <algorithm>

#include "store/error.hpp"
#include "store/ingest/columns/cells.hpp"
#include "store/ingest/columns/units.hpp"
#include "store/ingest/roles/coordinate_name.hpp"
#include "store/ingest/roles/magnitude.hpp"
#include "store/ingest/roles/position_look.hpp"

namespace starcat::ingest {
namespace {

constexpr std::string_view minute_words = "m|mm|min|mins|minute|minutes|arcmin|am|dm";
constexpr std::string_view second_words = "s|ss|sec|secs|second|seconds|arcsec|as|ds|cs";

// As `name_key`, but with what is in brackets: "RA (m)" is ram, "Dec (')" is decarcmin, and
// DE-1900 is design1900.
std::string whole_key(std::string name) {
  const std::size_t dash = name.find('-', 2);
  if (dash != name.npos && std::isalpha(name[dash + 1] & 0xFF) == 0) name.replace(dash, 1, "sign");
  const char* mark = contains_any(name, "\"|''|″") ? "arcsec"
                     : contains_any(name, "'|′")   ? "arcmin"
                     : contains_any(name, "°")     ? "deg"
                                                   : "";
  std::erase_if(name, [](char c) { return c == '(' || c == '['; });
  return name_key(name) + mark;
}

template <typename Test>
bool all_numbers(const Column& column, Test test) {
  bool any = false;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (is_blank(column, row)) continue;
    const std::optional<double> value = column.type() == ColumnType::text
                                            ? parse_angle_part(tidy_text(column, row), true)
                                            : column.number(row);
    if (!value || !test(*value)) return false;
    any = true;
  }
  return any;
}

bool is_whole(const Column& column) {
  return all_numbers(column, [](double value) { return value == std::floor(value); });
}

template <typename Test>
bool any_text(const Column& column, Test test) {
  if (column.type() != ColumnType::text) return false;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (test(formats::trim(column.text(row)))) return true;
  }
  return false;
}

bool has_own_signs(const Column& latitude) {
  const auto is_signed = [](std::string_view text) {
    return !formats::is_null_word(text) && contains_any(text, "+|-|−|–|N|S|n");
  };
  return any_text(latitude, is_signed) ||
         std::ranges::any_of(latitude.reals(), [](double value) { return value < 0; }) ||
         std::ranges::any_of(latitude.integers(), [](std::int64_t value) { return value < 0; });
}

bool is_named_as_sign(const ColumnInfo& info) {
  return is_among(info.name, "+/-|+-|±") ||
         is_among(whole_key(info.name),
                  "sign|sgn|decsign|design|decsgn|dsign|signdec|ds|ns|decns|hem|hemisphere");
}

bool is_latitude(const Table& table, std::size_t place) {
  if (place >= table.columns.size()) return false;
  const std::optional<CoordinateName> name = read_coordinate_name(table.columns[place].info);
  return name && name->axis == Axis::latitude;
}

// The part that is named `start`, one of `words`, and `ending`.
Place find_part(const std::vector<std::string>& keys, std::string_view start,
                std::string_view words, std::string_view ending) {
  const std::size_t shared = start.size() + ending.size();
  const auto part = std::ranges::find_if(keys, [&](std::string_view key) {
    return key.size() > shared && key.starts_with(start) && key.ends_with(ending) &&
           is_among(key.substr(start.size(), key.size() - shared), words);
  });
  return part == keys.end() ? std::nullopt : Place(part - keys.begin());
}

// A decimal RAdeg may stand beside RAh, RAm and RAs.
bool has_other_leader(const Table& table, std::size_t minutes, std::size_t leading) {
  if (minutes == 0 || minutes - 1 == leading) return false;
  const auto name = read_coordinate_name(table.columns[minutes - 1].info);
  return name && name->unit_deg && holds_whole_degrees(table.columns[minutes - 1]) &&
         name->axis == read_coordinate_name(table.columns[leading].info).value_or(*name).axis;
}

// The names of parts differ in one word: RAh1900 goes with RAm1900, and DE2000d with DE2000-.
Coordinate with_named_siblings(const Table& table, std::size_t leading) {
  if (!holds_whole_degrees(table.columns[leading])) return {{leading}};
  std::vector<std::string> keys;
  for (const Column& column : table.columns) keys.push_back(whole_key(column.info.name));
  const std::string_view key = keys[leading];
  std::vector<std::string_view> words =
      split("hours|hour|hrs|hr|hh|h|degrees|degree|deg|dd|d", '|');
  if (is_whole(table.columns[leading])) words.emplace_back();

  for (const std::string_view word : words) {
    for (std::size_t at = 2; at + word.size() <= std::min<std::size_t>(key.size(), 60); ++at) {
      const std::string_view start = key.substr(0, at), ending = key.substr(at + word.size());
      if (!key.substr(at).starts_with(word)) continue;
      if (word.empty() && ending.find_first_not_of("0123456789") != ending.npos) continue;
      const Place minutes = find_part(keys, start, minute_words, ending);
      if (!minutes || has_other_leader(table, *minutes, leading)) continue;
      Coordinate coordinate = {{leading, *minutes}, find_part(keys, start, "sign|sgn", ending)};
      if (const Place seconds = find_part(keys, start, second_words, ending)) {
        coordinate.parts.push_back(*seconds);
      }
      return coordinate;
    }
  }
  return {{leading}};
}

// RA, min, sec, Dec, min_2, sec_2; or one heading above three columns, and their units beneath.
Coordinate with_following_siblings(const Table& table, std::size_t leading) {
  const auto is_named = [&table](std::size_t place, std::string_view words) {
    if (place >= table.columns.size()) return false;
    const ColumnInfo& info = table.columns[place].info;
    const std::string key =
        whole_key(info.name == fmt::format("col{}", place + 1) ? info.unit : info.name);
    return is_among(key.substr(0, key.find_last_not_of("0123456789") + 1), words);
  };
  if (!is_named(leading + 1, minute_words) || !is_whole(table.columns[leading])) return {{leading}};
  if (is_named(leading + 2, second_words)) return {{leading, leading + 1, leading + 2}};
  // By itself, m may be a magnitude.
  if (is_named(leading + 1, "min|mins|minutes|arcmin")) return {{leading, leading + 1}};
  return {{leading}};
}

bool may_be_sixtieths(const Sample& sample, const PositionColumns& position, std::size_t place) {
  return place < sample.own_columns() && !position.uses(place) &&
         !is_among(name_key(sample.info(place).name), "id|no|nr|name|priority") &&
         !parse_motion_unit(unit_of(sample.info(place))) && !is_auxiliary(sample.info(place)) &&
         !is_magnitude(sample.column(place)) && is_whole(sample.column(place - 1)) &&
         all_numbers(sample.column(place), [](double value) { return value >= 0 && value < 60; });
}

// The columns from the coordinate's on that may be its parts, by their numbers.
std::string likely_parts(const Sample& sample, const PositionColumns& position,
                         const Coordinate& coordinate) {
  const std::size_t first = coordinate.parts[0];
  std::vector<std::string> numbers = {std::to_string(first + 1)};
  if (coordinate.sign) numbers.insert(numbers.begin(), std::to_string(*coordinate.sign + 1));
  for (std::size_t at = first + 1; at < first + 3 && may_be_sixtieths(sample, position, at); ++at) {
    numbers.push_back(std::to_string(at + 1));
  }
  return joined(numbers, ",");
}

bool may_precede_minutes(const Sample& sample, const PositionColumns& position,
                         const Coordinate& coordinate) {
  return coordinate.parts.size() == 1 && coordinate.packed_digits == 0 &&
         may_be_sixtieths(sample, position, coordinate.parts[0] + 1);
}

}  // namespace

Coordinate with_siblings(const Table& table, std::size_t leading) {
  Coordinate named = with_named_siblings(table, leading);
  return named.parts.size() > 1 ? named : with_following_siblings(table, leading);
}

bool holds_whole_degrees(const Column& column) {
  const RowCount count = count_rows(column, [&](std::size_t row) {
    const double value = parse_angle_part(column.to_string(row), true).value_or(0.5);
    return value == std::floor(value);
  });
  return count.passes >= count.fails;
}

bool holds_signs(const Column& column) {
  const auto is_sign = [](std::string_view text) {
    return is_among(text, "+|-|−|–|N|S|n|s|North|South|north|south");
  };
  return !any_text(column, [&](auto text) { return !text.empty() && !is_sign(text); }) &&
         any_text(column, is_sign);
}

Place find_sign(const Sample& sample, const PositionColumns& position) {
  const std::size_t first = position.lat.parts.front();
  if (position.share_a_cell() || has_own_signs(sample.column(first))) return std::nullopt;
  // The first rows may all be northern, and their signs blank.
  const auto may_sign = [&](std::size_t place) {
    return place < sample.own_columns() && !position.uses(place) &&
           (holds_signs(sample.column(place)) || !has_values(sample.column(place)));
  };
  // One that stands before another latitude is that one's.
  const auto is_anothers = [&](std::size_t place) {
    return place + 1 != first && is_latitude(sample.rows, place + 1) &&
           holds_whole_degrees(sample.column(place + 1));
  };
  for (std::size_t place = 0; place < sample.own_columns(); ++place) {
    if (is_named_as_sign(sample.info(place)) && may_sign(place) && !is_anothers(place))
      return place;
  }
  const bool between = position.lon.parts.back() + 2 == first && may_sign(first - 1);
  if (between && (position.lat.parts.size() > 1 || holds_signs(sample.column(first - 1)))) {
    return first - 1;
  }
  // Elsewhere, nothing but dashes is likelier a column with nothing to say.
  const auto is_telling = [](std::string_view text) { return !formats::is_null_word(text); };
  for (const std::size_t place : {first - 1, position.lat.parts.back() + 1}) {
    if (may_sign(place) && any_text(sample.column(place), is_telling)) return place;
  }
  return std::nullopt;
}

std::vector<std::string> possible_sign_columns(const Table& table) {
  const auto is_plus_or_minus = [](std::string_view text) { return is_among(text, "+|-|–"); };
  std::vector<std::string> names;
  for (std::size_t place = 0; place < table.columns.size(); ++place) {
    const Column& column = table.columns[place];
    const bool all_null = column.type() == ColumnType::boolean && !has_values(column);
    if (all_null ? is_named_as_sign(column.info) || is_latitude(table, place + 1)
                 : holds_signs(column) && any_text(column, is_plus_or_minus)) {
      names.push_back(column.info.name);
    }
  }
  return names;
}

void refuse_loose_minutes(const Sample& sample, const PositionColumns& position,
                          const InputOptions& options) {
  const auto refuse = [&](const Coordinate& coordinate) {
    const std::size_t place = coordinate.parts[0];
    std::vector<std::string> split, alone;
    for (const auto& [one, flag] :
         {std::pair(&position.lon, "--ra-col"), {&position.lat, "--dec-col"}}) {
      if (one->parts[0] != place && (one == &position.lon || !options.dec_column.empty() ||
                                     !may_precede_minutes(sample, position, *one))) {
        continue;
      }
      split.push_back(fmt::format("{} {}", flag, likely_parts(sample, position, *one)));
      alone.push_back(fmt::format("{} {}", flag, one->parts[0] + 1));
    }
    fail(ErrorCode::bad_input,
         "{}: {} holds whole numbers, and {} may be its minutes; if so, give {}, and if not, {}",
         sample.header.file, sample.info(place).name, sample.info(place + 1).name,
         joined(split, " "), joined(alone, " "));
  };
  // Galactic and ecliptic coordinates are seldom split, so one of the two is no evidence.
  const bool equatorial = position.frame.is_equatorial();
  if (!equatorial && !may_precede_minutes(sample, position, position.lat)) return;
  if (options.ra_column.empty() && may_precede_minutes(sample, position, position.lon)) {
    refuse(position.lon);
  }
  if (!options.dec_column.empty() || !may_precede_minutes(sample, position, position.lat)) return;
  // Beside a decimal RA, a round declination is just that, unless the next heading suggests more.
  const std::size_t next = position.lat.parts[0] + 1;
  const bool decimal =
      position.lon.parts.size() == 1 && is_numeric(sample.column(position.lon.parts[0]));
  const bool unnamed =
      sample.has_header() && sample.info(next).name == fmt::format("col{}", next + 1);
  if (!decimal || unnamed || is_latitude(sample.rows, next)) refuse(position.lat);
}

}  // namespace starcat::ingest
