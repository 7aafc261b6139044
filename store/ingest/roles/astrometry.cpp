#include "store/ingest/roles/astrometry.hpp"

#include <charconv>

#include "store/error.hpp"
#include "store/ingest/columns/cells.hpp"
#include "store/ingest/columns/units.hpp"

namespace starcat::ingest {
namespace {

struct Quantity {
  std::string Roles::*role;
  std::string_view flag;
  std::string_view keys;  // each before any that it begins with
  std::string_view ucds;
  std::optional<AngularUnit> (*parse_unit)(std::string_view);
};

constexpr Quantity pm_ra = {&Roles::pm_ra_cosdec, "--pm-ra-col",
                            "pmracosdec|pmracosde|pmracosd|pmrac|pmra|pmalpha|mualpha|mura|rapm|"
                            "propermotionra",
                            "pos.pm;pos.eq.ra|pos_eq_pmra", parse_motion_unit};
constexpr Quantity pm_dec = {&Roles::pm_dec, "--pm-dec-col",
                             "pmdelta|pmdecl|pmdec|pmde|mudelta|mudec|decpm|propermotiondec",
                             "pos.pm;pos.eq.dec|pos_eq_pmdec", parse_motion_unit};
constexpr Quantity parallax = {&Roles::parallax, "--parallax-col", "parallax|plxvalue|plx",
                               "pos.parallax|pos_parlx", parse_angle_unit};

// What follows the quantity's key in a name such as pmra_mas_yr.
std::optional<std::string> ending(const ColumnInfo& info, const Quantity& quantity) {
  const std::string key = name_key(info.name);
  for (const std::string_view start : split(quantity.keys, '|')) {
    if (key.starts_with(start)) return key.substr(start.size());
  }
  return std::nullopt;
}

Place find_quantity(const Sample& sample, const Quantity& quantity, const std::string& chosen) {
  if (chosen == no_column) return std::nullopt;
  if (!chosen.empty()) return chosen_column(sample.rows, chosen, quantity.flag);
  if (const Place place = sample.preset_column(quantity.role)) return place;
  for (std::size_t place = 0; place < sample.own_columns(); ++place) {
    const ColumnInfo& info = sample.info(place);
    const std::optional<std::string> rest = ending(info, quantity);
    const bool named = rest && (rest->empty() || quantity.parse_unit(*rest));
    if ((named || has_ucd(info, quantity.ucds)) && is_numeric(sample.column(place))) return place;
  }
  return std::nullopt;
}

std::optional<AngularUnit> stated_unit(const Sample& sample, std::size_t place,
                                       const Quantity& quantity) {
  const ColumnInfo& info = sample.info(place);
  if (const auto unit = quantity.parse_unit(unit_of(info))) return unit;
  if (const auto unit = quantity.parse_unit(ending(info, quantity).value_or(""))) return unit;
  if (info.unit.empty() && place == sample.preset_column(quantity.role)) return AngularUnit{};
  return std::nullopt;
}

// A motion is measured along the axes of its own equinox.
bool has_other_equinox(const Sample& sample, const PositionReader& positions) {
  const PositionColumns& columns = positions.columns();
  if (columns.frame == Frame::b1950 || columns.frame == Frame::apparent) return true;
  for (std::size_t row = 0; columns.equinox && row < sample.rows.rows(); ++row) {
    if (frame_of_equinox(sample.column(*columns.equinox).to_string(row)) != Frame::icrs)
      return true;
  }
  return false;
}

std::optional<JulianYear> plausible_epoch(std::string_view text) {
  try {
    const JulianYear year = parse_epoch(text);
    if (year.value > 1700 && year.value < 2300) return year;
  } catch (const Error&) {
    // It is some other kind of time, such as a Julian date.
  }
  return std::nullopt;
}

// As in "Right ascension (ICRS) at Ep=2016.0" and "equinox J2000, epoch 2000.0".
std::optional<JulianYear> epoch_in_words(std::string_view description) {
  const std::string text = lower_case(description);
  for (const std::string_view word : {"epoch", "ep=", "ep."}) {
    const std::size_t at = text.find(word);
    if (at == std::string::npos) continue;
    const std::size_t digits = text.find_first_not_of(" =:(j", at + word.size());
    if (digits == std::string::npos) continue;
    double year = 0;
    std::from_chars(text.data() + digits, text.data() + text.size(), year);
    if (const auto epoch = plausible_epoch(fmt::format("{}", year))) return epoch;
  }
  return std::nullopt;
}

std::optional<Epoch> epoch_of_column(const Sample& sample, Place place) {
  for (std::size_t row = 0; place && row < sample.rows.rows(); ++row) {
    if (const auto year = plausible_epoch(sample.column(*place).to_string(row))) {
      return Epoch{*year, sample.info(*place).name, place};
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<MotionColumns> find_motion(const Sample& sample, const PositionReader& positions,
                                         const ImportOptions& options,
                                         std::vector<std::string>& notes) {
  const std::optional<AngularUnit> chosen_unit = parse_motion_unit(options.pm_unit);
  if (!options.pm_unit.empty() && !chosen_unit) {
    fail(ErrorCode::bad_request, "--pm-unit takes a unit such as mas/yr or arcsec/yr, not '{}'",
         options.pm_unit);
  }
  if (options.pm_ra_column == no_column || options.pm_dec_column == no_column) return std::nullopt;
  const Place ra = find_quantity(sample, pm_ra, options.pm_ra_column);
  const Place dec = find_quantity(sample, pm_dec, options.pm_dec_column);
  if (!ra || !dec) {
    if (!options.pm_ra_column.empty() || !options.pm_dec_column.empty() || chosen_unit) {
      fail(ErrorCode::bad_request,
           "a motion needs two columns; name them with --pm-ra-col and --pm-dec-col");
    }
    return std::nullopt;
  }

  const std::string names = fmt::format("{} and {}", sample.info(*ra).name, sample.info(*dec).name);
  if (has_other_equinox(sample, positions)) {
    notes.push_back(names + " are kept but not applied, as not all positions are J2000");
    return std::nullopt;
  }
  const auto ra_unit = chosen_unit ? chosen_unit : stated_unit(sample, *ra, pm_ra);
  const auto dec_unit = chosen_unit ? chosen_unit : stated_unit(sample, *dec, pm_dec);
  if (!ra_unit || !dec_unit) {
    notes.push_back(names +
                    " state no unit of motion, so stars will not be moved; give --pm-unit "
                    "mas/yr or --pm-unit arcsec/yr");
    return std::nullopt;
  }
  const ColumnInfo& about = sample.info(*ra);
  const bool customary_rate =
      ra_unit->of_time && !contains_any(lower_case(about.name + about.description), "cos");
  return MotionColumns{
      {*ra, ra_unit->mas}, {*dec, dec_unit->mas}, options.pm_ra_without_cosdec || customary_rate};
}

std::optional<Measure> find_parallax(const Sample& sample, const std::string& chosen) {
  const Place place = find_quantity(sample, parallax, chosen);
  if (!place) return std::nullopt;
  if (const auto unit = stated_unit(sample, *place, parallax)) return Measure{*place, unit->mas};
  return chosen.empty() ? std::nullopt : std::optional(Measure{*place});
}

std::optional<Epoch> find_epoch(const Sample& sample, const PositionColumns& position,
                                std::optional<JulianYear> chosen, bool has_motion) {
  if (chosen) return Epoch{checked_epoch(*chosen), "--epoch"};
  const std::size_t ra = position.lon.parts[0];
  if (const auto year = epoch_in_words(sample.info(ra).description)) {
    return Epoch{*year, "the description of " + sample.info(ra).name};
  }
  if (auto epoch = epoch_of_column(sample, find_key(sample.rows, "refepoch"))) return epoch;
  if (ra == sample.preset_column(&Roles::ra) && sample.preset->epoch != nullptr) {
    if (const auto year = sample.preset->epoch(sample.rows)) return Epoch{*year, "the preset"};
  }
  if (const auto year = plausible_epoch(sample.keyword("epoch", ra)))
    return Epoch{*year, "the header"};
  // With no motion, a column of this name tells when each star was seen, and nothing depends on it.
  const Place column = has_motion ? find_key(sample.rows, "epoch") : std::nullopt;
  return column == position.equinox ? std::nullopt : epoch_of_column(sample, column);
}

std::optional<JulianYear> epoch_in(const Column& column, std::size_t row) {
  if (is_blank(column, row)) return std::nullopt;
  if (column.type() == ColumnType::text) return parse_epoch(tidy_text(column, row));
  return checked_epoch({number_in(column, row)});
}

}  // namespace starcat::ingest
