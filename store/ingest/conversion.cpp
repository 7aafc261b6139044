#include "store/ingest/conversion.hpp"

#include <algorithm>

#include "store/ingest/columns/cells.hpp"
#include "store/sky/motion.hpp"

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
  if (in_place && all_within(ra, 0, 360) && all_within(dec, -90, 90)) {
    ra.info.type = dec.info.type = ColumnType::float64;
    return;
  }
  std::vector<double> ra_deg(rows.rows()), dec_deg(rows.rows());
  kept.for_each_row([&](std::size_t row) {
    const std::optional<Position> position = conversion.positions.read(rows, row);
    if (!position) return kept.drop_without_position(row);
    ra_deg[row] = position->lon_deg;
    dec_deg[row] = position->lat_deg;
  });
  set_reals(ra, std::move(ra_deg));
  set_reals(dec, std::move(dec_deg));
}

// `dec`, if given, supplies a factor cos(dec).
void convert_role(const RoleColumn& role, std::string_view flag, Table& rows, KeptRows& kept,
                  const Column* dec = nullptr) {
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
    if (dec != nullptr) values[row] *= std::cos(dec->real(row) * radians_per_degree);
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

// Returns how many rows had an epoch of their own, and a motion.
std::uint64_t bring_to_epoch(const Conversion& conversion, Table& rows, KeptRows& kept) {
  const Column& epochs = rows.columns[*conversion.epoch->column];
  const double common = conversion.epoch->year.value;
  if (all_within(epochs, common, common)) return 0;

  Column& ra = rows.columns[conversion.ra];
  Column& dec = rows.columns[conversion.dec];
  std::vector<double> ra_deg(ra.reals().begin(), ra.reals().end());
  std::vector<double> dec_deg(dec.reals().begin(), dec.reals().end());
  std::uint64_t count = 0;
  kept.for_each_row([&](std::size_t row) {
    const ProperMotion motion{rows.columns[conversion.pm_ra->result].real(row),
                              rows.columns[conversion.pm_dec->result].real(row)};
    if (std::isnan(motion.ra_cosdec_mas_yr + motion.dec_mas_yr)) return;
    const std::optional<JulianYear> own = epoch_in(epochs, row);
    if (!own) {
      fail(ErrorCode::bad_input, "there is a motion but no {}; --epoch gives one for all rows",
           epochs.info.name);
    }
    if (own->value == common) return;
    const Position position = moved({ra_deg[row], dec_deg[row]}, motion, common - own->value);
    ra_deg[row] = position.lon_deg;
    dec_deg[row] = position.lat_deg;
    ++count;
  });
  set_reals(ra, std::move(ra_deg));
  set_reals(dec, std::move(dec_deg));
  return count;
}

}  // namespace

Converted convert(const Conversion& conversion, Batch batch) {
  Converted result{{}, KeptRows(batch)};
  Table& rows = batch.table;
  for (const ColumnInfo& info : conversion.added) rows.columns.emplace_back(info);

  convert_positions(conversion, rows, result.kept);
  if (conversion.mag) {
    convert_role(*conversion.mag, "--mag-col", rows, result.kept);
    result.magnitudes_nulled = null_stand_ins(rows.columns[conversion.mag->result]);
  }
  for (const std::size_t band : conversion.bands)
    convert_role({band, band}, "--preset", rows, result.kept);
  if (conversion.parallax) convert_role(*conversion.parallax, "--parallax-col", rows, result.kept);
  if (conversion.pm_ra && conversion.pm_dec) {
    const Column* dec = conversion.pm_ra_lacks_cosdec ? &rows.columns[conversion.dec] : nullptr;
    convert_role(*conversion.pm_ra, "--pm-ra-col", rows, result.kept, dec);
    convert_role(*conversion.pm_dec, "--pm-dec-col", rows, result.kept);
    if (conversion.epoch && conversion.epoch->column) {
      result.rows_moved = bring_to_epoch(conversion, rows, result.kept);
    }
  }

  for (const std::size_t place : std::span(conversion.stored).subspan(conversion.numbers_rows)) {
    result.rows.columns.push_back(std::move(rows.columns[place]));
  }
  result.kept.apply(result.rows);
  return result;
}

}  // namespace starcat::ingest
