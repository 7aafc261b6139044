#include "store/ingest/rows/position_reader.hpp"

#include "store/error.hpp"
#include "store/ingest/columns/cells.hpp"
#include "store/ingest/roles/position_look.hpp"
#include "store/sky/notation.hpp"

namespace starcat::ingest {
namespace {

using Parser = Angle (*)(std::string_view);

double degrees_each(const Coordinate& coordinate) { return coordinate.unit_deg.value_or(1); }

// 61530.5 is 6 15 30.5.
double unpacked(const Column& column, double packed, int digits) {
  const double size = digits == 2 ? std::round(std::abs(packed) * 1e10) / 1e6 : std::abs(packed);
  const double scale = digits == 4 ? 1e2 : 1e4;
  const double whole = std::floor(size / scale), rest = size - whole * scale;
  const double minutes = digits == 4 ? rest : std::floor(rest / 100);
  const double seconds = digits == 4 ? 0 : rest - minutes * 100;
  if (minutes >= 60 || seconds > 60) {
    fail(ErrorCode::bad_input, "{} is {}, whose minutes or seconds are not under 60",
         column.info.name, packed);
  }
  return std::copysign(whole * 3600 + minutes * 60 + seconds, packed) / 3600;
}

double in_degrees(const Column& column, double number, const Coordinate& coordinate, Parser parse) {
  if (coordinate.packed_digits == 0) return number * degrees_each(coordinate);
  return unpacked(column, number, coordinate.packed_digits) *
         (parse == parse_right_ascension ? 15 : 1);
}

double read_text(const Column& column, std::string_view text, const Coordinate& coordinate,
                 Parser parse) {
  if (const auto number = parse_decimal(text))
    return in_degrees(column, *number, coordinate, parse);
  try {
    return parse(text).degrees();
  } catch (const Error& error) {
    fail(ErrorCode::bad_input, "{}: {}", column.info.name, error.what());
  }
}

// CDS tables may count tenths or hundredths of a minute or of a second.
double fraction_counted(const Column& column) {
  const std::string_view unit = column.info.unit;
  if (unit.empty() || unit == "s" || unit == "min" || unit.starts_with("arc")) return 1;
  if (unit.starts_with("0.1") || is_among(unit, "ds|dmin|darcmin|darcsec|100ms|100mas")) return 0.1;
  if (unit.starts_with("0.01") || is_among(unit, "cs|carcsec|10ms|10mas")) return 0.01;
  return unit.starts_with("0.001") || is_among(unit, "ms|mas") ? 0.001 : 1;
}

double read_part(const Column& column, std::size_t row, bool is_leading) {
  if (column.type() == ColumnType::text) {
    if (const auto value = parse_angle_part(tidy_text(column, row), is_leading)) return *value;
  }
  return number_in(column, row);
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

// A spreadsheet cannot hold -0, so under a degree the sign may stand on the first part that is not
// 0.
double read_parts(const Table& rows, std::size_t row, const Coordinate& coordinate,
                  bool is_signed) {
  const double whole = read_part(rows.columns[coordinate.parts[0]], row, true);
  double seconds = std::abs(whole) * 3600;
  bool negative = std::signbit(whole);
  for (std::size_t part = 1; part < coordinate.parts.size(); ++part) {
    const Column& column = rows.columns[coordinate.parts[part]];
    if (is_blank(column, row)) continue;
    const double value = read_part(column, row, false) * fraction_counted(column);
    const bool may_be_negative = is_signed && seconds == 0;
    if (std::abs(value) > 60 || (value < 0 && !may_be_negative)) {
      fail(ErrorCode::bad_input, "{} is {}, which is not from 0 to 60", column.info.name, value);
    }
    negative = negative || value < 0;
    seconds += std::abs(value) * (part == 1 ? 60 : 1);
  }
  return (negative ? -seconds : seconds) / 3600;
}

double read_degrees(const Table& rows, std::size_t row, const Coordinate& coordinate,
                    Parser parse) {
  if (coordinate.parts.size() > 1) {
    return read_parts(rows, row, coordinate, parse == parse_latitude && !coordinate.sign) *
           (parse == parse_right_ascension ? 15 : 1);
  }
  const Column& column = rows.columns[coordinate.parts[0]];
  if (column.type() == ColumnType::text) {
    return read_text(column, tidy_text(column, row), coordinate, parse);
  }
  return in_degrees(column, number_in(column, row), coordinate, parse);
}

Parser longitude_parser(const PositionColumns& columns) {
  const bool in_hours = columns.lon.unit_deg != 1 || columns.lon.packed_digits > 0;
  return columns.frame.is_equatorial() && in_hours ? parse_right_ascension : parse_longitude;
}

std::optional<Position> read_shared_cell(const Column& column, std::size_t row,
                                         const PositionColumns& columns) {
  const std::string text = column.to_string(row);
  if (text.find_first_of("0123456789") == std::string::npos) return std::nullopt;
  const auto halves = split_coordinates(text);
  if (!halves) {
    fail(ErrorCode::bad_input, "{} is '{}', which is not two coordinates", column.info.name, text);
  }
  return Position{read_text(column, halves->first, columns.lon, longitude_parser(columns)),
                  read_text(column, halves->second, columns.lat, parse_latitude)};
}

}  // namespace

PositionReader::PositionReader(PositionColumns columns, std::optional<JulianYear> date)
    : columns_(std::move(columns)), usual_frame_(columns_.frame, date) {
  if (date && (columns_.equinox || columns_.frame == Frame::apparent)) {
    apparent_.emplace(Frame::apparent, date);
  }
}

bool PositionReader::is_plain(const Table& rows) const {
  const auto is_degrees = [&rows](const Coordinate& coordinate) {
    return coordinate.parts.size() == 1 && !coordinate.sign && degrees_each(coordinate) == 1 &&
           coordinate.packed_digits == 0 && is_numeric(rows.columns[coordinate.parts[0]]);
  };
  return columns_.frame == Frame::icrs && !columns_.equinox && !columns_.share_a_cell() &&
         is_degrees(columns_.lon) && is_degrees(columns_.lat);
}

SourceFrame PositionReader::frame(const Table& rows, std::size_t row) const {
  if (!columns_.equinox || is_blank(rows.columns[*columns_.equinox], row)) return columns_.frame;
  const Column& column = rows.columns[*columns_.equinox];
  if (const auto frame = read_source_frame(column.to_string(row))) return *frame;
  fail(ErrorCode::bad_input,
       "{} is '{}', which is no equinox such as 2000, B1950 or APP; --input-frame overrules it",
       column.info.name, column.to_string(row));
}

std::optional<Position> PositionReader::read(const Table& rows, std::size_t row,
                                             std::optional<JulianYear> epoch) const {
  const std::optional<Position> written = read_as_written(rows, row);
  if (!written) return std::nullopt;
  const SourceFrame own = frame(rows, row);
  if (own == Frame::apparent) {
    if (apparent_) return apparent_->to_icrs(*written);
    fail(ErrorCode::bad_input,
         "the position is apparent (equinox APP), so it needs its date: give --epoch DATE");
  }
  if (own == columns_.frame) return usual_frame_.to_icrs(*written, epoch);
  return SourceConverter(own).to_icrs(*written, epoch);
}

std::optional<Position> PositionReader::read_as_written(const Table& rows, std::size_t row) const {
  const std::optional<Position> written = read_cells(rows, row);
  if (!written) return std::nullopt;
  const auto refuse = [&](const Coordinate& coordinate, std::string_view range) {
    const Column& column = rows.columns[coordinate.parts[0]];
    fail(ErrorCode::bad_input, "{} is {}, which is not within {}", column.info.name,
         column.to_string(row), range);
  };
  if (std::abs(written->lon_deg) > 360) refuse(columns_.lon, "0 to 360 degrees (24 hours)");
  if (std::abs(written->lat_deg) > 90) refuse(columns_.lat, "-90 to 90 degrees");
  return checked_position(*written);
}

std::optional<Position> PositionReader::read_cells(const Table& rows, std::size_t row) const {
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
