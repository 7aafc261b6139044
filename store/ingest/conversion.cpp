#include "store/ingest/conversion.hpp"

#include <algorithm>

#include "store/ingest/columns/cells.hpp"

namespace starcat::ingest {
namespace {

void set_reals(Column& column, std::vector<double> values) {
  column.info.type = ColumnType::float64;
  column = Column(column.info, std::move(values));
}

// No branch in the loop, so that it is vectorised. NaN fails.
bool all_within(const Column& column, double least, double most) {
  bool within = is_real(column.type());
  for (const double value : column.reals()) within &= (value >= least) & (value <= most);
  return within;
}

void convert_positions(const Conversion& conversion, Table& rows, KeptRows& kept) {
  Column& ra = rows.columns[conversion.ra];
  Column& dec = rows.columns[conversion.dec];
  const bool in_place = conversion.positions.columns().uses(conversion.ra);
  const auto is_minus_zero = [](double value) { return std::signbit(value); };
  if (in_place && all_within(ra, 0, std::nextafter(360, 0)) && all_within(dec, -90, 90) &&
      std::ranges::none_of(ra.reals(), is_minus_zero)) {
    ra.info.type = dec.info.type = ColumnType::float64;
    return;
  }
  const std::optional<JulianYear> epoch = conversion.motions.sole_epoch(conversion.positions);
  std::vector<double> ra_deg(rows.rows()), dec_deg(rows.rows());
  kept.for_each_row([&](std::size_t row) {
    const std::optional<Position> position = conversion.positions.read(rows, row, epoch);
    if (!position) return kept.drop_without_position(row);
    ra_deg[row] = position->lon_deg;
    dec_deg[row] = position->lat_deg;
  });
  set_reals(ra, std::move(ra_deg));
  set_reals(dec, std::move(dec_deg));
}

void convert_role(const RoleColumn& role, std::string_view flag, Table& rows, KeptRows& kept) {
  const Column& source = rows.columns[role.source];
  if (role.source == role.result && is_real(source.type())) {
    bool finite = true;
    for (const double value : source.reals()) finite &= !std::isinf(value);
    if (finite) return;
  }
  std::vector<double> values(source.size());
  kept.for_each_row([&](std::size_t row) {
    try {
      values[row] = number_in(source, row) * role.factor;
    } catch (const Error& error) {
      fail(ErrorCode::bad_input, "{}; {} none keeps the column as text", error.what(), flag);
    }
  });
  set_reals(rows.columns[role.result], std::move(values));
}

// Returns how many there were.
std::uint64_t null_stand_ins(Column& mag) {
  const auto stands_in = [](double value) { return value <= impossibly_bright_mag; };
  const auto count = std::ranges::count_if(mag.reals(), stands_in);
  if (count == 0) return 0;
  std::vector<double> values(mag.reals().begin(), mag.reals().end());
  std::ranges::replace_if(values, stands_in, NAN);
  mag = Column(mag.info, std::move(values));
  return count;
}

// Whether the batch's motions serve as they are, as in nearly every batch of a large catalogue.
bool has_plain_motions(const Conversion& conversion, const Table& rows) {
  const Column &ra = rows.columns[conversion.pm_ra->source],
               &dec = rows.columns[conversion.pm_dec->source];
  if (conversion.pm_ra->source != conversion.pm_ra->result ||
      conversion.pm_dec->source != conversion.pm_dec->result ||
      conversion.positions.columns().equinox || !is_real(ra.type()) || !is_real(dec.type())) {
    return false;
  }
  bool plain = true;
  for (std::size_t row = 0; row < ra.reals().size(); ++row) {
    plain &= !may_be_motion_stand_in(ra.real(row), dec.real(row));
  }
  const std::optional<Epoch>& epoch = conversion.motions.epoch();
  if (!epoch || !(epoch->column || epoch->is_equinox)) return plain;
  return plain && epoch->column &&
         all_within(rows.columns[*epoch->column], epoch->year.value, epoch->year.value);
}

// A float32 column stays so, whatever the batch needed.
void set_motions(Column& column, std::vector<double> values) {
  if (column.type() != ColumnType::float32) return set_reals(column, std::move(values));
  for (double& value : values) value = static_cast<float>(value);
  column = Column(column.info, std::move(values));
}

// The rows that have been moved are now of the catalogue's epoch, and must say so.
void redate(Column& epochs, const std::vector<bool>& was_moved, double year) {
  ColumnInfo info = epochs.info;
  if (is_integer(info.type) && year != std::floor(year)) info.type = ColumnType::float64;
  Column dated(info);
  for (std::size_t row = 0; row < epochs.size(); ++row) {
    if (!was_moved[row]) {
      dated.add_from(epochs, row);
    } else if (info.type == ColumnType::text) {
      dated.add_text(fmt::format("{}", year));
    } else {
      is_real(info.type) ? dated.add_real(year) : dated.add_integer(std::llround(year));
    }
  }
  epochs = std::move(dated);
}

void convert_motions(const Conversion& conversion, Table& rows, Converted& result) {
  if (has_plain_motions(conversion, rows)) return;
  const std::optional<Epoch>& common = conversion.motions.epoch();
  Column &ra = rows.columns[conversion.ra], &dec = rows.columns[conversion.dec];
  std::vector<double> ra_deg(ra.size()), dec_deg(ra.size()), east(ra.size()), north(ra.size());
  std::vector<bool> was_moved(ra.size());
  result.kept.for_each_row([&](std::size_t row) {
    auto [position, motion, epoch, had_stand_in] =
        conversion.motions.read(conversion.positions, rows, row, {ra.real(row), dec.real(row)});
    const bool stands_still = motion.ra_cosdec_mas_yr == 0 && motion.dec_mas_yr == 0;
    if (common && is_known(motion) && (epoch || !stands_still)) {
      if (!epoch) {
        fail(ErrorCode::bad_input,
             "there is a motion but no year in {}; --epoch gives one for all rows", common->source);
      }
      const double years = common->year.value - epoch->value;
      std::tie(position, motion) =
          std::pair(moved(position, motion, years), turned(position, motion, years));
      was_moved[row] = years != 0;
    }
    result.motions_nulled += had_stand_in ? 1 : 0;
    ra_deg[row] = position.lon_deg;
    dec_deg[row] = position.lat_deg;
    east[row] = motion.ra_cosdec_mas_yr;
    north[row] = motion.dec_mas_yr;
  });
  set_reals(ra, std::move(ra_deg));
  set_reals(dec, std::move(dec_deg));
  set_motions(rows.columns[conversion.pm_ra->result], std::move(east));
  set_motions(rows.columns[conversion.pm_dec->result], std::move(north));
  result.rows_moved = std::ranges::count(was_moved, true);
  if (result.rows_moved > 0 && common->column)
    redate(rows.columns[*common->column], was_moved, common->year.value);
}

// As in a search, a limit equals the stored value that prints the same.
bool is_within_magnitudes(const Coverage& cut, const Column& mag, std::size_t row) {
  const auto as_stored = [&mag](double value) {
    return mag.type() == ColumnType::float32 ? static_cast<float>(value) : value;
  };
  const double value = as_stored(mag.real(row));
  return value >= as_stored(cut.brightest.value_or(-HUGE_VAL)) &&
         value <= as_stored(cut.faintest.value_or(HUGE_VAL));
}

void apply_cut(const Conversion& conversion, const Table& rows, Converted& result) {
  const Coverage& cut = conversion.cut;
  const bool by_magnitude = cut.brightest || cut.faintest;
  result.kept.for_each_row([&](std::size_t row) {
    const double dec_deg = rows.columns[conversion.dec].real(row);
    result.south_deg = std::min(result.south_deg, dec_deg);
    result.north_deg = std::max(result.north_deg, dec_deg);
    if (!cut.holds(dec_deg) ||
        (by_magnitude && !is_within_magnitudes(cut, rows.columns[conversion.mag->result], row))) {
      result.kept.drop_beyond_limits(row);
    }
  });
}

}  // namespace

Converted convert(const Conversion& conversion, Batch batch) {
  Converted result{{}, KeptRows(batch), std::move(batch.spellings)};
  Table& rows = batch.table;
  for (const ColumnInfo& info : conversion.added) rows.columns.emplace_back(info);

  result.rules_out_hours = rules_out_hours(conversion.positions.columns(), rows);
  convert_positions(conversion, rows, result.kept);
  if (conversion.mag) {
    convert_role(*conversion.mag, "--mag-col", rows, result.kept);
    result.magnitudes_nulled = null_stand_ins(rows.columns[conversion.mag->result]);
  }
  for (const std::size_t band : conversion.bands)
    convert_role({band, band}, "--preset", rows, result.kept);
  if (conversion.parallax) convert_role(*conversion.parallax, "--parallax-col", rows, result.kept);
  if (conversion.pm_ra) convert_motions(conversion, rows, result);
  if (conversion.cut.is_cut()) apply_cut(conversion, rows, result);

  for (const std::size_t place : std::span(conversion.stored).subspan(conversion.numbers_rows)) {
    result.rows.columns.push_back(std::move(rows.columns[place]));
  }
  result.kept.apply(result.rows);
  return result;
}

}  // namespace starcat::ingest
