#include "clients/image/ldac.hpp"

#include <algorithm>
#include <utility>

#include "store/formats/decoding/strings.hpp"
#include "store/sky/notation.hpp"

namespace starcat::image {
namespace {

constexpr Angle usual_position_error = Angle::arcsec(0.1);
constexpr double usual_magnitude_error = 0.1;
constexpr double no_magnitude = 99;  // as SExtractor and SCAMP write it

Table empty_ldac() {
  using enum ColumnType;
  Table table;
  for (ColumnInfo info : std::initializer_list<ColumnInfo>{{"X_WORLD", float64, "deg"},
                                                           {"Y_WORLD", float64, "deg"},
                                                           {"ERRA_WORLD", float32, "deg"},
                                                           {"ERRB_WORLD", float32, "deg"},
                                                           {"MAG", float32, "mag"},
                                                           {"MAGERR", float32, "mag"},
                                                           {"OBSDATE", float64, "yr"},
                                                           {"PMALPHA_J2000", float32, "mas/yr"},
                                                           {"PMDELTA_J2000", float32, "mas/yr"},
                                                           {"PMALPHAERR_J2000", float32, "mas/yr"},
                                                           {"PMDELTAERR_J2000", float32, "mas/yr"},
                                                           {"FLAGS", int16}}) {
    table.columns.emplace_back(std::move(info));
  }
  return table;
}

double or_else(double value, double otherwise) { return std::isnan(value) ? otherwise : value; }

}  // namespace

double LdacColumns::Source::at(const Table& stars, std::size_t row) const {
  return name.empty() ? NAN : stars.at(name).number(row) * scale;
}

LdacColumns::LdacColumns(const protocol::CatalogStatus& catalog, const std::string& band)
    : catalog_(catalog), magnitude_{band.empty() ? "mag" : band} {
  const Angle mas = Angle::mas(1), arcsec = Angle::arcsec(1);
  position_errors_ = {{find_angle("ra_error e_ra_icrs e_ramdeg", mas),
                       find_angle("dec_error e_de_icrs e_demdeg", mas)},
                      {find_angle("e_radeg", mas), find_angle("e_dedeg", mas)},
                      {find_angle("err_maj errmaj", arcsec), find_angle("err_min errmin", arcsec)}};
  std::string stored = formats::lower_case(band.empty() ? catalog.roles.mag : band);
  if (stored == "mag" && catalog.preset == "tycho2") stored = "vtmag";
  magnitude_error_ = find(fmt::format("e_{0} {0}sigcom {0}_error {0}_err", stored));
  if (stored.ends_with("_mean_mag")) {
    signal_to_noise_ = find(stored.substr(0, stored.size() - 3) + "flux_over_error");
  }
  julian_date_ = find("jdate jd");
  motion_ = {find(formats::lower_case(catalog.roles.pm_ra_cosdec)),
             find(formats::lower_case(catalog.roles.pm_dec))};
  motion_error_ = {find("pmra_error e_pmra"), find("pmdec_error e_pmde")};
}

LdacColumns::Source LdacColumns::find(std::string_view names, double scale) {
  for (const ColumnInfo& column : catalog_.columns) {
    if (column.type == ColumnType::text || !formats::is_one_of(column.name, names)) continue;
    needed_.push_back(column.name);
    return {column.name, scale};
  }
  return {};
}

LdacColumns::Source LdacColumns::find_angle(std::string_view names, Angle usual_unit) {
  Source source = find(names, usual_unit.degrees());
  const auto column = std::ranges::find(catalog_.columns, source.name, &ColumnInfo::name);
  if (column == catalog_.columns.end() || column->unit.empty()) return source;
  if (!formats::is_one_of(column->unit, "mas arcsec deg")) return {};
  return {source.name, parse_angle("1" + formats::lower_case(column->unit)).degrees()};
}

double LdacColumns::or_stand_in(double value, double stand_in, const std::string& note,
                                std::vector<std::string>& notes) {
  if (std::isnan(value) && std::ranges::count(said_, note) == 0) {
    notes.push_back(said_.emplace_back(note));
  }
  return or_else(value, stand_in);
}

void LdacColumns::convert(protocol::Stars& page) {
  const std::string no_position_error =
      fmt::format("where the catalogue has no error of position, {} arcsec is written",
                  usual_position_error.arcsec());
  const std::string no_magnitude_error = fmt::format(
      "where the catalogue has no error of magnitude, {} is written", usual_magnitude_error);
  const std::string no_date = "where the catalogue has no epoch, OBSDATE is 2000";

  const Table stars = std::exchange(page.table, empty_ldac());
  const Column &id = stars.at("id"), &ra = stars.at("ra"), &dec = stars.at("dec");
  const double own_epoch = catalog_.epoch ? catalog_.epoch->value : NAN;
  for (std::size_t row = 0; row < stars.rows(); ++row) {
    if (row > 0 && ra.real(row) == ra.real(row - 1) && id.to_string(row) == id.to_string(row - 1))
      continue;
    const auto of = [&](const Source& source) { return source.at(stars, row); };
    const bool moves = !std::isnan(of(motion_[0]) + of(motion_[1]) + own_epoch);
    const double seen = or_else(2000 + (of(julian_date_) - 2451545) / 365.25, own_epoch);
    const double date =
        moves ? page.epoch.value().value : or_stand_in(seen, 2000, no_date, page.notes);
    const auto error = [&](std::size_t axis) {
      double stated = NAN;
      for (const auto& pair : position_errors_) stated = or_else(stated, of(pair[axis]));
      const double drift_mas = moves ? or_else(of(motion_error_[axis]), 0) * (date - own_epoch) : 0;
      return std::hypot(
          or_stand_in(stated, usual_position_error.degrees(), no_position_error, page.notes),
          Angle::mas(drift_mas).degrees());
    };
    const double magnitude_error =
        or_else(of(magnitude_error_), 2.5 / std::numbers::ln10 / of(signal_to_noise_));
    auto column = page.table.columns.begin();
    for (const double value :
         {ra.real(row), dec.real(row), error(0), error(1), or_else(of(magnitude_), no_magnitude),
          or_stand_in(magnitude_error, usual_magnitude_error, no_magnitude_error, page.notes), date,
          or_else(of(motion_[0]), 0), or_else(of(motion_[1]), 0), or_else(of(motion_error_[0]), 0),
          or_else(of(motion_error_[1]), 0)}) {
      column++->add_real(value);
    }
    column->add_integer(0);
  }
  page.count = page.table.rows();
}

}  // namespace starcat::image
