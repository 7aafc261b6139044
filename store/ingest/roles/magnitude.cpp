#include "store/ingest/roles/magnitude.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "store/ingest/columns/cells.hpp"
#include "store/ingest/columns/units.hpp"
#include "store/ingest/roles/position_look.hpp"

namespace starcat::ingest {
namespace {

bool is_declared_magnitude(const ColumnInfo& info) {
  return has_ucd(info, "phot.mag|phot_mag") || unit_of(info) == "mag";
}

struct MagnitudeClaim {
  std::size_t place = 0;
  int strength = 0;
  std::string why;
};

std::optional<MagnitudeClaim> claim_of(const Column& column, std::size_t place) {
  const ColumnInfo& info = column.info;
  const bool marked = is_magnitude(column);
  if (marked && contains_any(lower_case(info.ucd), "meta.main")) {
    return {{place, 100, "its UCD marks the main magnitude"}};
  }
  // Guide cameras see visible light.
  const auto usual = split("mag|magnitude|vmag|magv|v|gmag|vtmag", '|');
  if (const auto key = std::ranges::find(usual, name_key(info.name));
      key != usual.end() && is_numeric(column)) {
    // Beside Vmag, the CDS's VMag is the absolute magnitude.
    const int capital = info.name.ends_with("Mag") ? 1 : 0;
    return {{place, 50 + 2 * static_cast<int>(usual.end() - key) - capital,
             "it has a usual name for one"}};
  }
  if (marked) {
    return {{place, 20,
             is_declared_magnitude(info) ? "its unit or UCD is that of a magnitude"
                                         : "it is named like a magnitude"}};
  }
  if (!is_real(column.type()) || is_auxiliary(info)) return std::nullopt;
  const auto bands = split("g|r|j|h|k|ks", '|');
  if (const auto band = std::ranges::find(bands, lower_case(info.name)); band != bands.end()) {
    return {{place, 10 + static_cast<int>(bands.end() - band), "it is named for a band"}};
  }
  const std::string words = lower_case(info.description);
  if (!contains_any(words, "magnitude") ||
      contains_any(words, "error|uncertain|differ|limit|colo|deviation|zero|flag")) {
    return std::nullopt;
  }
  return {{place, 5, "it is described as a magnitude"}};
}

// What speaks against it as an apparent magnitude. Empty if nothing does.
std::string objection_to(const Column& column) {
  const ColumnInfo& info = column.info;
  const std::string words = lower_case(info.description), key = name_key(info.name);
  const bool declared = is_declared_magnitude(info) || parse_magnitude_unit(unit_of(info));
  const std::string unit = lower_case(info.unit);
  if (contains_any(unit, "/") ||
      (!declared &&
       (parse_angle_unit(unit) || is_among(unit, "jy|mjy|ujy|pc|kpc|mpc|k|d|au|km")))) {
    return "its unit is " + info.unit;
  }
  std::string_view start = words;
  if (has_ucd(info, "meta.code|meta.note|code_") ||
      (!declared && (contains_any(words, "flag") || take_prefix(start, "code|note|number")))) {
    return "it is described as a flag or a count";
  }
  if (has_ucd(info, "phys.magabs|phys.absorption|src.var.amplitude") || key.starts_with("abs") ||
      is_among(key, "av|ebv|dm|distmod|ampl|amplitude|dmag|deltamag|skymag|magsky|magnification") ||
      take_prefix(start, "absolute|extinction|reddening|amplitude|distance modulus")) {
    return "it is no apparent magnitude";
  }
  if (!declared && !contains_any(key, "mag") && is_integer(column.type()) && has_values(column) &&
      std::ranges::all_of(column.integers(), [](auto value) { return value == 0 || value == 1; })) {
    return "it holds only 0 and 1";
  }
  // Stand-ins such as 99.99 and -999 say nothing either way.
  const RowCount beyond = count_rows(column, [&](std::size_t row) {
    const double value = std::abs(number_in(column, row));
    return value > 40 && !column.to_string(row).starts_with("99") &&
           !column.to_string(row).starts_with("-99");
  });
  return !declared && beyond.passes > beyond.fails ? "its values are too large" : "";
}

}  // namespace

bool is_magnitude(const Column& column) {
  const ColumnInfo& info = column.info;
  const std::string key = name_key(info.name);
  const bool color = (contains_any(info.name, "-") && !lower_case(info.name).ends_with("-mag")) ||
                     has_ucd(info, "phot.color");
  const bool named = key.ends_with("mag") || key.ends_with("magnitude") || key.starts_with("mag") ||
                     key.ends_with("mpro") || info.name.ends_with("_m");
  // Zero points, limits, and the minutes of a position.
  const bool other = contains_any(key, "zp|zero|lim") || is_among(key, "ram|decm|dem");
  return (named || is_declared_magnitude(info)) && !color && !other && !is_auxiliary(info) &&
         is_numeric(column);
}

ColumnChoice find_magnitude(const Sample& sample, const PositionColumns& position,
                            const std::string& chosen, std::vector<std::string>& notes) {
  if (chosen == no_column) return {{}, "--mag-col says none"};
  if (!chosen.empty()) return {chosen_column(sample.rows, chosen, "--mag-col"), "named by a flag"};
  if (const Place place = sample.preset_column(&Roles::mag)) return {place, "the preset gives it"};

  std::vector<MagnitudeClaim> claims;
  for (std::size_t place = 0; place < sample.own_columns(); ++place) {
    if (position.uses(place)) continue;
    if (auto claim = claim_of(sample.column(place), place)) claims.push_back(std::move(*claim));
  }
  std::ranges::stable_sort(claims, std::greater(), &MagnitudeClaim::strength);
  for (auto claim = claims.begin(); claim != claims.end(); ++claim) {
    const std::string objection = objection_to(sample.column(claim->place));
    if (objection.empty()) {
      if (claim + 1 == claims.end()) return {claim->place, claim->why};
      return {
          claim->place,
          fmt::format("{}; preferred to {}, which {}", claim->why, sample.info(claim[1].place).name,
                      claim[1].strength < claim->strength ? "has less claim" : "comes later")};
    }
    notes.push_back(fmt::format(
        "{0} is not taken for the magnitude, as {1}; --mag-col {2} takes it",
        sample.info(claim->place).name, objection, as_argument(sample.rows, claim->place)));
  }
  return {{}, "no column is marked as a magnitude"};
}

}  // namespace starcat::ingest
