#include "store/ingest/position_reader.hpp"

#include "store/error.hpp"
#include "store/ingest/columns/cells.hpp"
#include "store/ingest/roles/position_look.hpp"
#include "store/sky/notation.hpp"

namespace starcat::ingest {
namespace {

using Parser = Angle (*)(std::string_view);

double degrees_each(CoordinateUnit unit) {
  if (unit == CoordinateUnit::radians) return 1 / radians_per_degree;
  return unit == CoordinateUnit::hours ? 15 : 1;
}

double read_text(const Column& column, std::string_view text, CoordinateUnit unit, Parser parse) {
  if (const auto number = parse_decimal(text)) return *number * degrees_each(unit);
  try {
    return parse(text).degrees();
  } catch (const Error& error) {
    fail(ErrorCode::bad_input, "{}: {}", column.info.name, error.what());
  }
}

// CDS tables may count tenths of a minute or of a second.
double tenths_factor(const Column& column) {
  if (column.info.unit.starts_with("0.1")) return 0.1;
  return column.info.unit.starts_with("0.01") || column.info.unit == "10ms" ? 0.01 : 1;
}

bool is_signed_south(const Table& rows, std::size_t row, const Coordinate& coordinate) {
  if (!coordinate.sign) return false;
  const Column& column = rows.columns[*coordinate.sign];
  if (column.type() == ColumnType::boolean && column.is_null(row)) {
    fail(ErrorCode::bad_input,
         "{0} may hold signs, but a dash there cannot be told from a blank; "
         "give --dec-col {0},DEGREES,MINUTES,SECONDS, or a file in place of a pipe",
         column.info.name);
  }
  return contains_any(column.to_string(row), "-|−|–|S|s");
}

double read_parts(const Table& rows, std::size_t row, const Coordinate& coordinate) {
  const double whole = number_in(rows.columns[coordinate.parts[0]], row);
  double seconds = std::abs(whole) * 3600;
  for (std::size_t part = 1; part < coordinate.parts.size(); ++part) {
    const Column& column = rows.columns[coordinate.parts[part]];
    if (is_blank(column, row)) continue;
    const double value = number_in(column, row) * tenths_factor(column);
    if (value < 0 || value > 60) {
      fail(ErrorCode::bad_input, "{} is {}, which is not from 0 to 60", column.info.name, value);
    }
    seconds += part == 1 ? value * 60 : value;
  }
  return std::copysign(seconds, whole) / 3600;
}

double read_degrees(const Table& rows, std::size_t row, const Coordinate& coordinate,
                    Parser parse) {
  if (coordinate.parts.size() > 1) {
    return read_parts(rows, row, coordinate) * (parse == parse_right_ascension ? 15 : 1);
  }
  const Column& column = rows.columns[coordinate.parts[0]];
  if (column.type() == ColumnType::text) {
    return read_text(column, tidy_text(column, row), coordinate.unit, parse);
  }
  return number_in(column, row) * degrees_each(coordinate.unit);
}

Parser longitude_parser(const PositionColumns& columns) {
  const bool equatorial = columns.frame != Frame::galactic && columns.frame != Frame::ecliptic;
  return equatorial && columns.lon.unit != CoordinateUnit::degrees ? parse_right_ascension
                                                                   : parse_longitude;
}

std::optional<Position> read_shared_cell(const Column& column, std::size_t row,
                                         const PositionColumns& columns) {
  const std::string text = column.to_string(row);
  if (text.find_first_of("0123456789") == std::string::npos) return std::nullopt;
  const auto halves = split_coordinates(text);
  if (!halves) {
    fail(ErrorCode::bad_input, "{} is '{}', which is not two coordinates", column.info.name, text);
  }
  return Position{read_text(column, halves->first, columns.lon.unit, longitude_parser(columns)),
                  read_text(column, halves->second, columns.lat.unit, parse_latitude)};
}

}  // namespace

PositionReader::PositionReader(PositionColumns columns, std::optional<JulianYear> date)
    : columns_(std::move(columns)), usual_frame_(columns_.frame, date), b1950_(Frame::b1950) {
  if (date && (columns_.equinox || columns_.frame == Frame::apparent)) {
    apparent_.emplace(Frame::apparent, date);
  }
}

bool PositionReader::is_plain(const Table& rows) const {
  const auto is_degrees = [&rows](const Coordinate& coordinate) {
    return coordinate.parts.size() == 1 && !coordinate.sign && degrees_each(coordinate.unit) == 1 &&
           is_numeric(rows.columns[coordinate.parts[0]]);
  };
  return columns_.frame == Frame::icrs && !columns_.equinox && !columns_.share_a_cell() &&
         is_degrees(columns_.lon) && is_degrees(columns_.lat);
}

Frame PositionReader::frame(const Table& rows, std::size_t row) const {
  if (!columns_.equinox || is_blank(rows.columns[*columns_.equinox], row)) return columns_.frame;
  const Column& column = rows.columns[*columns_.equinox];
  if (const auto frame = frame_of_equinox(column.to_string(row))) return *frame;
  fail(ErrorCode::bad_input,
       "{} is '{}', and only 2000, 1950 and APP can be converted; --input-frame overrules it",
       column.info.name, column.to_string(row));
}

std::optional<Position> PositionReader::read(const Table& rows, std::size_t row) const {
  const std::optional<Position> written = read_as_written(rows, row);
  if (!written) return std::nullopt;
  const auto refuse = [&](const Coordinate& coordinate, std::string_view range) {
    const Column& column = rows.columns[coordinate.parts[0]];
    fail(ErrorCode::bad_input, "{} is {}, which is not within {}", column.info.name,
         column.to_string(row), range);
  };
  if (std::abs(written->lon_deg) > 360) refuse(columns_.lon, "0 to 360 degrees (24 hours)");
  if (std::abs(written->lat_deg) > 90) refuse(columns_.lat, "-90 to 90 degrees");
  const Position position = checked_position(*written);

  switch (frame(rows, row)) {
    case Frame::icrs: return position;
    case Frame::b1950: return b1950_.to_icrs(position);
    case Frame::apparent:
      if (apparent_) return apparent_->to_icrs(position);
      fail(ErrorCode::bad_input,
           "the position is apparent (equinox APP), so it needs its date: give --epoch DATE");
    default: return usual_frame_.to_icrs(position);
  }
}

std::optional<Position> PositionReader::read_as_written(const Table& rows, std::size_t row) const {
  const Column& lon = rows.columns[columns_.lon.parts[0]];
  const Column& lat = rows.columns[columns_.lat.parts[0]];
  if (columns_.share_a_cell()) return read_shared_cell(lon, row, columns_);

  const bool no_lon = is_blank(lon, row);
  if (no_lon != is_blank(lat, row)) {
    const Column& present = no_lon ? lat : lon;
    fail(ErrorCode::bad_input, "{} is blank or NaN, though {} is {}",
         (no_lon ? lon : lat).info.name, present.info.name, present.to_string(row));
  }
  if (no_lon) return std::nullopt;
  Position position{read_degrees(rows, row, columns_.lon, longitude_parser(columns_)),
                    read_degrees(rows, row, columns_.lat, parse_latitude)};
  if (is_signed_south(rows, row, columns_.lat)) position.lat_deg = -std::abs(position.lat_deg);
  return position;
}

}  // namespace starcat::ingest
