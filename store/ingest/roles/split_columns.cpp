#include "store/ingest/roles/split_columns.hpp"

#include <algorithm>

#include "store/error.hpp"
#include "store/ingest/columns/cells.hpp"
#include "store/ingest/roles/coordinate_name.hpp"
#include "store/ingest/roles/identity.hpp"

namespace starcat::ingest {
namespace {

constexpr std::string_view minute_words = "m|mm|min|mins|minutes|arcmin|am|dm";
constexpr std::string_view second_words = "s|ss|sec|secs|seconds|arcsec|as|ds|cs";

// As `name_key`, but with what is in brackets: "RA (m)" is ram, and "Dec (')" is decarcmin.
std::string whole_key(std::string name) {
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
                                            ? parse_decimal(tidy_text(column, row))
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
    return !formats::is_null_word(text) && contains_any(text, "+|-|−|–");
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

// RAh1900 goes with RAm1900 and RAs1900, wherever they are.
Coordinate with_named_siblings(const Table& table, std::size_t leading) {
  Coordinate coordinate{{leading}};
  const std::string key = whole_key(table.columns[leading].info.name);
  std::string_view ending = key;
  if (!take_prefix(ending, "rightascension|ra|declination|decl|dec|de")) return coordinate;
  const std::string stem = key.substr(0, key.size() - ending.size());
  take_prefix(ending, "j2000|2000|b1950|1950|icrs");
  const std::string start = key.substr(0, key.size() - ending.size());
  if (!take_prefix(ending, "hours|hour|hrs|hr|hh|h|degrees|deg|dd|d")) {
    if (!ending.empty() || !is_whole(table.columns[leading])) return coordinate;
  }

  for (const std::string_view words : {minute_words, second_words}) {
    const auto sibling = std::ranges::find_if(table.columns, [&](const Column& column) {
      const std::string other = whole_key(column.info.name);
      const std::size_t shared = start.size() + ending.size();
      return other.size() > shared && other.starts_with(start) && other.ends_with(ending) &&
             is_among(other.substr(start.size(), other.size() - shared), words);
    });
    if (sibling == table.columns.end()) break;
    coordinate.parts.push_back(sibling - table.columns.begin());
  }
  if (coordinate.parts.size() > 1 && stem.starts_with("de")) {
    coordinate.sign =
        find_column(table, fmt::format("{0}-{1}|{0}sign|{0}_sign|sign", stem, ending));
  }
  return coordinate;
}

// RA, min, sec, Dec, min_2, sec_2.
Coordinate with_following_siblings(const Table& table, std::size_t leading) {
  const auto is_named = [&table](std::size_t place, std::string_view words) {
    if (place >= table.columns.size()) return false;
    const std::string key = whole_key(table.columns[place].info.name);
    return is_among(key.substr(0, key.find_last_not_of("0123456789") + 1), words);
  };
  if (!is_named(leading + 1, minute_words) || !is_whole(table.columns[leading])) return {{leading}};
  if (is_named(leading + 2, second_words)) return {{leading, leading + 1, leading + 2}};
  // By itself, m may be a magnitude.
  if (is_named(leading + 1, "min|mins|minutes|arcmin")) return {{leading, leading + 1}};
  return {{leading}};
}

bool may_precede_minutes(const Sample& sample, const PositionColumns& position,
                         const Coordinate& coordinate) {
  const std::size_t next = coordinate.parts[0] + 1;
  return coordinate.parts.size() == 1 && next < sample.own_columns() && !position.uses(next) &&
         !is_auxiliary(sample.info(next)) && !is_magnitude(sample.column(next)) &&
         is_whole(sample.column(next - 1)) &&
         all_numbers(sample.column(next), [](double value) { return value >= 0 && value < 60; });
}

}  // namespace

Coordinate with_siblings(const Table& table, std::size_t leading) {
  Coordinate named = with_named_siblings(table, leading);
  return named.parts.size() > 1 ? named : with_following_siblings(table, leading);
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
  for (std::size_t place = 0; place < sample.own_columns(); ++place) {
    if (is_named_as_sign(sample.info(place)) && may_sign(place)) return place;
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
  const auto is_latitude = [&table](std::size_t place) {
    if (place >= table.columns.size()) return false;
    const std::optional<CoordinateName> name = read_coordinate_name(table.columns[place].info);
    return name && name->axis == Axis::latitude;
  };
  const auto is_plus_or_minus = [](std::string_view text) { return is_among(text, "+|-|–"); };
  std::vector<std::string> names;
  for (std::size_t place = 0; place < table.columns.size(); ++place) {
    const Column& column = table.columns[place];
    const bool all_null = column.type() == ColumnType::boolean && !has_values(column);
    if (all_null ? is_named_as_sign(column.info) || is_latitude(place + 1)
                 : holds_signs(column) && any_text(column, is_plus_or_minus)) {
      names.push_back(column.info.name);
    }
  }
  return names;
}

void refuse_loose_minutes(const Sample& sample, const PositionColumns& position,
                          const InputOptions& options) {
  const auto refuse = [&sample](const Coordinate& coordinate, std::string_view flag) {
    const std::size_t place = coordinate.parts[0];
    fail(ErrorCode::bad_input,
         "{0}: {1} holds whole numbers, and {2} may be its minutes; list its columns, as in "
         "{3} {4},{5},{6}, or give {3} {4} if it stands alone",
         sample.header.file, sample.info(place).name, sample.info(place + 1).name, flag, place + 1,
         place + 2, place + 3);
  };
  // Galactic and ecliptic coordinates are seldom split, so one of the two is no evidence.
  const bool equatorial = position.frame != Frame::galactic && position.frame != Frame::ecliptic;
  if (!equatorial && !may_precede_minutes(sample, position, position.lat)) return;
  if (options.ra_column.empty() && may_precede_minutes(sample, position, position.lon)) {
    refuse(position.lon, "--ra-col");
  }
  if (!options.dec_column.empty() || !may_precede_minutes(sample, position, position.lat)) return;
  // Beside a decimal RA, a round declination is just that, unless the next heading suggests more.
  const std::size_t next = position.lat.parts[0] + 1;
  const bool decimal =
      position.lon.parts.size() == 1 && is_numeric(sample.column(position.lon.parts[0]));
  const std::optional<CoordinateName> name = read_coordinate_name(sample.info(next));
  const bool unnamed =
      sample.has_header() && sample.info(next).name == fmt::format("col{}", next + 1);
  if (!decimal || unnamed || (name && name->axis == Axis::latitude))
    refuse(position.lat, "--dec-col");
}

}  // namespace starcat::ingest
