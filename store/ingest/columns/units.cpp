#include "store/ingest/columns/units.hpp"

#include <charconv>

#include "store/ingest/columns/names.hpp"
#include "store/sky/angle.hpp"

namespace starcat::ingest {
namespace {

constexpr double mas_per_degree = 3.6e6;

struct UnitNames {
  std::string_view words;
  AngularUnit unit;
};

constexpr UnitNames angle_units[] = {
    {"mas|marcsec|milliarcsec|milliarcsecond|milliarcseconds", {1}},
    {"uas|uarcsec|microarcsec", {1e-3}},
    {"arcsec|arcsecs|arcsecond|arcseconds|as", {1e3}},
    {"arcmin|arcminute|arcminutes", {6e4}},
    {"deg|degs|degree|degrees", {mas_per_degree}},
    {"rad|radian|radians", {mas_per_degree / radians_per_degree}},
    {"h|hr|hrs|hour|hours|hourangle", {15 * mas_per_degree, true}},
    {"min", {9e5, true}},
    {"s|sec", {15e3, true}},
    {"ds", {1.5e3, true}},
    {"cs", {150, true}},
    {"ms", {15, true}},
};

std::string_view between_brackets(std::string_view text) {
  const std::size_t open = text.find_last_of("([");
  if (open == std::string_view::npos) return {};
  text.remove_prefix(open + 1);
  return text.substr(0, text.find_first_of(")]"));
}

// A unit without its punctuation and exponents, on which the conventions disagree.
struct BareUnit {
  double factor = 1;
  std::string letters;
};

BareUnit strip(std::string_view text) {
  if (text.ends_with(']')) text = between_brackets(text);  // "Angular Velocity[mas/year]"
  BareUnit bare;
  text = {std::from_chars(text.begin(), text.end(), bare.factor).ptr, text.end()};
  if (bare.factor == 10) {
    const std::string_view power =
        text.substr(std::min(text.find_first_not_of("*^("), text.size()));
    int exponent = 1;
    std::from_chars(power.begin(), power.end(), exponent);
    bare.factor = std::pow(10, exponent);
  }
  for (const char c : lower_case(text)) {
    if (c >= 'a' && c <= 'z') bare.letters += c;
    if (c == '"') bare.letters += "arcsec";
    if (c == '\xb5' || c == '\xbc') bare.letters += 'u';  // the last byte of either mu
  }
  return bare;
}

std::optional<AngularUnit> angle_named(std::string_view word, double factor) {
  for (const auto& [words, unit] : angle_units) {
    if (is_among(word, words)) return AngularUnit{unit.mas * factor, unit.of_time};
  }
  return std::nullopt;
}

}  // namespace

std::string_view unit_of(const ColumnInfo& info) {
  return info.unit.empty() ? between_brackets(info.name) : info.unit;
}

std::optional<AngularUnit> parse_angle_unit(std::string_view text) {
  const BareUnit bare = strip(text);
  return angle_named(bare.letters, bare.factor);
}

double degrees_in(AngularUnit unit) {
  const bool radian = unit.mas == mas_per_degree / radians_per_degree;
  return radian ? 1 / radians_per_degree : unit.mas / mas_per_degree;
}

std::optional<AngularUnit> parse_motion_unit(std::string_view text) {
  constexpr std::pair<std::string_view, double> periods[] = {{"yr|year|y|a|annum", 1},
                                                             {"century|cy|ha|hyr", 100}};
  const BareUnit bare = strip(text);
  for (const auto& [words, years] : periods) {
    for (const std::string_view period : split(words, '|')) {
      std::string_view angle = bare.letters;
      if (!angle.ends_with(period)) continue;
      angle.remove_suffix(period.size());
      if (angle.ends_with("per")) angle.remove_suffix(3);
      if (const auto unit = angle_named(angle, bare.factor / years)) return unit;
    }
  }
  return std::nullopt;
}

std::optional<double> parse_magnitude_unit(std::string_view text) {
  constexpr std::pair<std::string_view, double> units[] = {
      {"mag", 1}, {"dmag", 0.1}, {"cmag", 0.01}, {"mmag", 0.001}};
  const BareUnit bare = strip(text);
  for (const auto& [word, magnitudes] : units) {
    if (bare.letters == word) return magnitudes * bare.factor;
  }
  return std::nullopt;
}

bool same_unit(std::string_view a, std::string_view b) {
  for (const auto parse : {parse_angle_unit, parse_motion_unit}) {
    if (a != b && parse(a) && parse(b)) return parse(a)->mas == parse(b)->mas;
  }
  const auto one = parse_magnitude_unit(a), other = parse_magnitude_unit(b);
  return !one || !other || one == other;
}

}  // namespace starcat::ingest
