#include "store/ingest/roles/position_checks.hpp"

#include <algorithm>

#include "store/error.hpp"
#include "store/ingest/columns/cells.hpp"
#include "store/ingest/rows/position_reader.hpp"

namespace starcat::ingest {
namespace {

constexpr std::size_t rows_compared = 100, most_witnesses = 8;
// More than rounding to a tenth of a degree, and less than precession since 1950 nearly anywhere.
constexpr double agreement_deg = 0.2;
// For two that only their names' other words tell apart, such as ra_1 and ra_2.
constexpr double rivals_agreement_deg = 0.01;

// The median over rows from all through the sample. NaN if no row has both.
double degrees_apart(const Sample& sample, const PositionColumns& a, const PositionColumns& b) {
  const PositionReader one(a, std::nullopt), other(b, std::nullopt);
  const std::size_t rows = sample.rows.rows();
  std::vector<double> degrees;
  for (std::size_t row = 0; row < rows; row += rows / rows_compared + 1) {
    try {
      const auto here = one.read(sample.rows, row), there = other.read(sample.rows, row);
      if (!here || !there) continue;
      degrees.push_back(separation(to_vector(*here), to_vector(*there)).degrees());
    } catch (const Error&) {
      degrees.push_back(180);
    }
  }
  if (std::ranges::count(degrees, 180) == std::ssize(degrees)) return NAN;
  std::ranges::sort(degrees);
  return degrees[degrees.size() / 2];
}

struct OtherReading {
  PositionColumns columns;
  std::string name, undoing_flag;
};

// The other ways to take what the file leaves unstated.
std::vector<OtherReading> other_readings(const Sample& sample, const PositionCandidate& one,
                                         bool frame_is_given) {
  std::vector<OtherReading> readings;
  const PositionColumns& columns = one.columns;
  if (is_bare_number(sample, columns.lon)) {
    readings.push_back({columns, "hours", "--ra-unit deg"});
    readings.back().columns.lon.unit_deg = 15;
    readings.push_back({columns, "radians", "--ra-unit deg"});
    readings.back().columns.lon.unit_deg = readings.back().columns.lat.unit_deg =
        1 / radians_per_degree;
  }
  if (frame_is_given || one.stated.frame || columns.equinox || columns.frame != Frame::icrs ||
      one.evidence >= Evidence::preset) {
    return readings;
  }
  for (const double year : {1950, 1900, 1875, 1855}) {
    readings.push_back({columns, SourceFrame::of_year(year).name(), "--input-frame icrs"});
    readings.back().columns.frame = SourceFrame::of_year(year);
  }
  return readings;
}

// Near RA 0, where a sorted catalogue begins, even hours are close to degrees. There it takes an
// agreement that rounding could not have brought about.
std::optional<OtherReading> reading_that_agrees(const Sample& sample,
                                                std::vector<OtherReading> readings,
                                                const PositionColumns& witness, double apart_deg) {
  std::optional<OtherReading> best;
  double least_deg = apart_deg > agreement_deg ? std::min(apart_deg / 5, 1.0) : apart_deg / 100;
  for (OtherReading& reading : readings) {
    const double degrees = degrees_apart(sample, reading.columns, witness);
    if (!(degrees < least_deg)) continue;
    least_deg = degrees;
    best = std::move(reading);
  }
  return best;
}

bool can_bear_witness(const PositionCandidate& other, const PositionColumns& chosen) {
  return other.fault.empty() && other.stated.unconvertible.empty() &&
         other.columns.frame != Frame::apparent && !chosen.uses(other.columns.lon.parts[0]);
}

struct ValueRange {
  double least = INFINITY, most = -INFINITY;
  std::size_t count = 0;

  double span() const { return most - least; }
};

ValueRange range_of(const Column& column) {
  ValueRange range;
  for (std::size_t row = 0; row < column.size(); ++row) {
    const double value = column.type() == ColumnType::text
                             ? parse_decimal(tidy_text(column, row)).value_or(NAN)
                             : column.number(row);
    if (!std::isfinite(value)) continue;
    range = {std::min(range.least, value), std::max(range.most, value), range.count + 1};
  }
  return range;
}

}  // namespace

void pass_over_unreadable(const Sample& sample, std::vector<PositionCandidate>& ranked,
                          std::vector<std::string>& notes) {
  const auto sound = std::ranges::find_if(ranked, [](const PositionCandidate& one) {
    return one.fault.empty() && one.evidence >= Evidence::ucd;
  });
  if (ranked.front().fault.empty() || sound == ranked.end()) return;
  notes.push_back(fmt::format("{} is not taken for the position: {}",
                              names_of(ranked.front().columns, sample), ranked.front().fault));
  std::rotate(ranked.begin(), sound, sound + 1);
}

PositionCandidate checked_against_others(const Sample& sample, const InputOptions& options,
                                         const std::vector<PositionCandidate>& ranked,
                                         std::vector<std::string>& notes) {
  PositionCandidate chosen = ranked.front();
  const std::string names = names_of(chosen.columns, sample);
  const bool by_flag = !options.ra_column.empty() || !options.dec_column.empty();
  for (const PositionCandidate& other :
       std::span(ranked).subspan(1, std::min(ranked.size() - 1, most_witnesses))) {
    if (!can_bear_witness(other, chosen.columns)) continue;
    const std::string others = names_of(other.columns, sample);
    const double apart = degrees_apart(sample, chosen.columns, other.columns);
    if (std::isnan(apart)) continue;

    const bool is_rival = chosen.evidence == Evidence::stem && other.evidence >= Evidence::stem &&
                          other.name.rest != chosen.name.rest;
    auto readings = other_readings(sample, chosen, options.frame.has_value());
    if (auto mended = reading_that_agrees(sample, std::move(readings), other.columns, apart)) {
      const bool converted = mended->columns.frame != chosen.columns.frame;
      if (converted && other.stated.frame == Frame::icrs && !by_flag) {
        chosen = other;
        chosen.columns.why +=
            fmt::format("; preferred to {}, which it shows to be {}", names, mended->name);
        continue;
      }
      chosen.columns = std::move(mended->columns);
      chosen.columns.why += fmt::format("; as {}, agrees with {}", mended->name, others);
      notes.push_back(
          fmt::format("{} is read as {}, since only then does it agree with {}; {} "
                      "says not",
                      converted ? names : names_of(chosen.columns.lon, sample), mended->name,
                      others, mended->undoing_flag));
    } else if (apart <= (is_rival ? rivals_agreement_deg : agreement_deg)) {
      chosen.columns.why += "; agrees with " + others;
      chosen.is_confirmed = chosen.is_confirmed || !is_bare_number(sample, other.columns.lon) ||
                            !other.columns.frame.is_equatorial();
    } else if ((is_rival || other.evidence >= Evidence::ucd) &&
               !reading_that_agrees(sample, other_readings(sample, other, false), chosen.columns,
                                    apart)) {
      notes.push_back(fmt::format(
          "the position is {}, though {} is {:.2f} degrees from it; --ra-col and --dec-col choose "
          "the columns, and --ra-unit and --input-frame say how they are written",
          describe(chosen.columns, sample), describe(other.columns, sample), apart));
    }
  }
  return chosen;
}

bool rules_out_hours(const PositionColumns& position, const Table& rows) {
  return position.range_doubt.empty() || range_of(rows.columns[position.lon.parts[0]]).most > 24;
}

std::string range_doubt(const Sample& sample, const PositionCandidate& chosen) {
  const PositionColumns& position = chosen.columns;
  if (!is_bare_number(sample, position.lon) || !position.frame.is_equatorial() ||
      position.share_a_cell() || chosen.evidence >= Evidence::preset || chosen.is_confirmed) {
    return {};
  }
  const ValueRange ra = range_of(sample.column(position.lon.parts[0]));
  const ValueRange dec = range_of(sample.column(position.lat.parts[0]));
  const bool in_radians = ra.most <= 2 * std::numbers::pi && ra.span() > 3 &&
                          std::max(-dec.least, dec.most) <= std::numbers::pi / 2;
  if (ra.count < (ra.span() > 12 || in_radians ? 3 : 5) || ra.most > 24) return {};
  // A small field in degrees is about as wide as it is high, and in hours 15 times narrower.
  const double width = ra.span() * std::cos((dec.least + dec.most) / 2 * radians_per_degree);
  const bool is_field = dec.span() < 5 && width >= dec.span() / 3 && width <= dec.span() * 3;
  if (is_field && !in_radians) return {};
  return fmt::format(
      "{} is read as degrees, though none that was read is over 24; if it is hours, give --ra-unit "
      "hour{}",
      names_of(position.lon, sample), in_radians ? ", or if radians, --ra-unit rad" : "");
}

}  // namespace starcat::ingest
