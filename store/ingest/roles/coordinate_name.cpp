#include "store/ingest/roles/coordinate_name.hpp"

#include "store/ingest/columns/units.hpp"

namespace starcat::ingest {
namespace {

struct AxisNames {
  Axis axis;
  Frame frame;
  std::string_view stems;  // each before any that it begins with
  std::string_view ucds;
};

constexpr AxisNames axis_names[] = {
    {Axis::longitude, Frame::icrs, "rightascension|ra|alpha|clon|xwinworld|xworld",
     "pos.eq.ra|pos_eq_ra"},
    {Axis::latitude, Frame::icrs, "declination|decl|dec|delta|de|clat|ywinworld|yworld",
     "pos.eq.dec|pos_eq_dec"},
    {Axis::longitude, Frame::galactic, "galacticlongitude|gallong|gallon|glong|glon|gall|gl|lii|l",
     "pos.galactic.lon|pos_gal_lon"},
    {Axis::latitude, Frame::galactic, "galacticlatitude|gallat|glat|galb|gb|bii|b",
     "pos.galactic.lat|pos_gal_lat"},
    {Axis::longitude, Frame::ecliptic, "eclipticlongitude|ecllong|ecllon|elong|elon",
     "pos.ecliptic.lon"},
    {Axis::latitude, Frame::ecliptic, "eclipticlatitude|ecllat|elat", "pos.ecliptic.lat"},
};

// The words that may follow a stem without changing what the column is.
struct Qualifier {
  std::string_view words;
  std::optional<double> unit_deg = {};
};

constexpr Qualifier qualifiers[] = {
    {"hms|dms|string|str|sexagesimal|sexa|sex|decimal"},
    {"degrees|degree|deg|mdeg|dd|d", 1},
    {"hours|hour|hrs|hr|hh|h", 15},
    {"radians|rad", 1 / radians_per_degree},
};

// Returns what follows the qualifiers.
std::string_view take_qualifiers(std::string_view text, CoordinateName& name) {
  for (const Qualifier& qualifier : qualifiers) {
    if (!take_prefix(text, qualifier.words)) continue;
    if (qualifier.unit_deg) name.unit_deg = qualifier.unit_deg;
    return take_qualifiers(text, name);
  }
  return text;
}

// As in core_rad and dec_rad. Only its capitals can make it an RA in degrees.
bool is_radius_or_radians(const ColumnInfo& info, std::string_view word) {
  return word == "rad" && !contains_any(info.name, "RAd");
}

// The stem may be a later word, as in target_ra and obj_ra_deg.
bool take_later_stem(const ColumnInfo& info, const std::string& bare, const AxisNames& names,
                     CoordinateName& name) {
  const std::size_t bracket = bare.find_first_of("([");
  for (std::size_t gap = 0; (gap = bare.find_first_of("_ .", gap + 1)) < bracket;) {
    const std::string key = name_key(bare.substr(gap));
    if (is_radius_or_radians(info, key)) continue;
    std::string_view rest = key;
    CoordinateName found = name;
    if (!take_prefix(rest, names.stems) || !take_qualifiers(rest, found).empty()) continue;
    name = found;
    name.rest = name_key(bare.substr(0, gap)) + "_";
    return true;
  }
  return false;
}

// `bare` is the name less its equinox.
std::optional<CoordinateName> read_name(const ColumnInfo& info, const std::string& bare,
                                        const AxisNames& names) {
  CoordinateName name{names.axis, names.frame};
  const std::string key = name_key(bare);
  std::string_view rest = key;
  if (is_radius_or_radians(info, bare)) return std::nullopt;
  if (take_prefix(rest, names.stems)) {
    const std::string stem = key.substr(0, key.size() - rest.size());
    if (is_among(stem, "alpha|delta|l|b|gl|gb") && key == name_key(info.name)) {
      name.evidence = Evidence::vague_name;
    }
    if (stem.ends_with("world")) name.evidence = Evidence::stem;  // of whatever the image was
    CoordinateName qualified = name;
    // The h of ra_host is no unit.
    if (take_qualifiers(rest, qualified).empty()) {
      name = qualified;
    } else {
      name.rest = rest;
    }
  } else if (!take_later_stem(info, bare, names, name)) {
    return std::nullopt;
  }
  if (!name.rest.empty()) {
    const bool other_quantity = contains_any(name.rest, "pm|mu|motion|rate|delta") ||
                                is_among(name.rest, "d_|ep_|epoch_|epoch") || is_auxiliary(info);
    const bool of_skycoord = bare.ends_with(".l") || bare.ends_with(".b");
    if ((names.frame != Frame::icrs && !of_skycoord) || other_quantity) return std::nullopt;
    name.evidence = Evidence::stem;
  }
  // A remark such as "[hms]" or "(J2000, deg)".
  const std::string remark = bare.substr(std::min(bare.find_first_of("(["), bare.size()));
  for (const std::string_view word : split(remark, ',')) {
    CoordinateName qualified = name;
    if (take_qualifiers(name_key(word), qualified).empty()) name = qualified;
  }
  return name;
}

bool is_sign_name(const std::string& bare) {
  return bare.ends_with('-') || contains_any(bare, "(sign|[sign") ||
         name_key(bare).ends_with("sign");
}

bool is_of_other_quantity(const ColumnInfo& info) {
  const std::string unit = lower_case(info.unit);
  return has_ucd(info, "phot|pos.pm|stat") || is_among(unit, "mag|au|km|pc|kpc|mpc|yr|jy|mjy|k") ||
         parse_motion_unit(unit_of(info)) || unit.starts_with("km/");
}

}  // namespace

std::optional<CoordinateName> read_coordinate_name(const ColumnInfo& info) {
  std::string bare = info.name;
  const std::optional<SourceFrame> equinox = take_frame_words(bare).frame;
  if (is_sign_name(bare)) return std::nullopt;
  std::optional<CoordinateName> name;
  for (const AxisNames& names : axis_names) {
    if (name || !has_ucd(info, names.ucds)) continue;
    name = read_name(info, bare, names).value_or(CoordinateName{names.axis, names.frame, {}});
    name->evidence = std::max(name->evidence, Evidence::ucd);
    if (contains_any(lower_case(info.ucd), "main")) name->evidence = Evidence::main_ucd;
  }
  for (const AxisNames& names : axis_names) {
    if (!name) name = read_name(info, bare, names);
  }
  if (!name || (!has_ucd(info, "pos.eq|pos_eq") && is_of_other_quantity(info))) return std::nullopt;
  name->equinox = equinox;
  return name;
}

std::optional<CoordinateName> read_position_name(const ColumnInfo& info) {
  std::string bare = info.name;
  const std::optional<SourceFrame> equinox = take_frame_words(bare).frame;
  const std::string key = name_key(bare.starts_with('(') ? "" : bare);
  const bool named = key.starts_with("coord") || is_among(key, "position|pos|radec|skycoord") ||
                     (key.empty() && equinox) || is_among(info.ucd, "pos.eq|pos.eq;meta.main");
  if (!named) return std::nullopt;
  const Frame frame = contains_any(bare, "(gal")   ? Frame::galactic
                      : contains_any(bare, "(ecl") ? Frame::ecliptic
                                                   : Frame::icrs;
  if (contains_any(bare, "(sgal")) return std::nullopt;
  return CoordinateName{.frame = frame, .evidence = Evidence::vague_name, .equinox = equinox};
}

}  // namespace starcat::ingest
