#include "store/ingest/roles/coordinate_name.hpp"

namespace starcat::ingest {
namespace {

struct AxisNames {
  Axis axis;
  Frame frame;
  std::string_view stems;  // each before any that it begins with
  std::string_view ucds;
};

constexpr AxisNames axis_names[] = {
    {Axis::longitude, Frame::icrs, "rightascension|ra|alpha|clon", "pos.eq.ra|pos_eq_ra"},
    {Axis::latitude, Frame::icrs, "declination|decl|dec|delta|de|clat", "pos.eq.dec|pos_eq_dec"},
    {Axis::longitude, Frame::galactic, "galacticlongitude|gallong|gallon|glon|gall|lii|l",
     "pos.galactic.lon|pos_gal_lon"},
    {Axis::latitude, Frame::galactic, "galacticlatitude|gallat|glat|galb|bii|b",
     "pos.galactic.lat|pos_gal_lat"},
    {Axis::longitude, Frame::ecliptic, "eclipticlongitude|ecllon|elon", "pos.ecliptic.lon"},
    {Axis::latitude, Frame::ecliptic, "eclipticlatitude|ecllat|elat", "pos.ecliptic.lat"},
};

// The words that may follow a stem without changing what the column is.
struct Qualifier {
  std::string_view words;
  std::string_view equinox = {};
  CoordinateUnit unit = CoordinateUnit::usual;
};

constexpr Qualifier qualifiers[] = {
    {"j2000|2000|icrs|fk5", "2000"},
    {"b1950|1950|fk4", "1950"},
    {"b1900|1900", "1900"},
    {"b1875|1875", "1875"},
    {"b1855|1855", "1855"},
    {"apparent|app|jnow", "apparent"},
    {"hms|dms|string|str|sexagesimal|sexa|sex|decimal"},
    {"degrees|degree|deg|mdeg|d", {}, CoordinateUnit::degrees},
    {"hours|hour|hrs|hr|h", {}, CoordinateUnit::hours},
    {"radians|rad", {}, CoordinateUnit::radians},
};

// Returns what follows the qualifiers.
std::string_view take_qualifiers(std::string_view text, CoordinateName& name) {
  for (const Qualifier& qualifier : qualifiers) {
    if (!take_prefix(text, qualifier.words)) continue;
    if (!qualifier.equinox.empty()) name.equinox = qualifier.equinox;
    if (qualifier.unit != CoordinateUnit::usual) name.unit = qualifier.unit;
    if (qualifier.equinox.size() == 4 && text.starts_with('0')) text.remove_prefix(1);  // J2000.0
    return take_qualifiers(text, name);
  }
  return text;
}

std::optional<CoordinateName> read_name(const ColumnInfo& info, const AxisNames& names) {
  CoordinateName name{names.axis, names.frame};
  const std::string key = name_key(info.name);
  std::string_view rest = key;
  if (lower_case(info.name) == "rad" && info.name != "RAd") return std::nullopt;  // a radius
  if (!take_prefix(rest, names.stems)) {
    // The stem may be the last word, as in target_ra.
    const std::size_t gap = info.name.find_last_of("_ .");
    if (gap == std::string::npos || !is_among(name_key(info.name.substr(gap)), names.stems)) {
      return std::nullopt;
    }
    name.rest = name_key(info.name.substr(0, gap)) + "_";
  } else {
    if (is_among(key.substr(0, key.size() - rest.size()), "alpha|delta|l|b"))
      name.evidence = Evidence::vague_name;
    name.rest = take_qualifiers(rest, name);
  }
  if (!name.rest.empty()) {
    const bool other_quantity = contains_any(name.rest, "pm|mu|motion|rate|delta") ||
                                is_among(name.rest, "d_|ep_|epoch_|epoch") || is_auxiliary(info);
    if (names.frame != Frame::icrs || other_quantity) return std::nullopt;
    name.evidence = Evidence::stem;
  }
  // A remark such as "(J2000)" or "[hms]".
  const std::size_t bracket = info.name.find_first_of("([");
  if (bracket != std::string::npos) take_qualifiers(name_key(info.name.substr(bracket)), name);
  return name;
}

bool is_sign_name(std::string_view name) {
  const std::string lower = lower_case(name);
  std::string_view rest = lower;
  return take_prefix(rest, "de-|dec-") && rest.find_first_not_of("0123456789") == rest.npos;
}

}  // namespace

std::optional<CoordinateName> read_coordinate_name(const ColumnInfo& info) {
  if (is_sign_name(info.name)) return std::nullopt;
  for (const AxisNames& names : axis_names) {
    if (!has_ucd(info, names.ucds)) continue;
    const CoordinateName unnamed{names.axis, names.frame, Evidence::ucd};
    CoordinateName name = read_name(info, names).value_or(unnamed);
    name.evidence = std::max(name.evidence, Evidence::ucd);
    if (contains_any(lower_case(info.ucd), "main")) name.evidence = Evidence::main_ucd;
    return name;
  }
  if (has_ucd(info, "phot|pos.pm|stat")) return std::nullopt;
  for (const AxisNames& names : axis_names) {
    if (auto name = read_name(info, names)) return name;
  }
  return std::nullopt;
}

}  // namespace starcat::ingest
