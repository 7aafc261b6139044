#include "store/ingest/roles/motion_columns.hpp"

#include <algorithm>
#include <tuple>

#include "store/error.hpp"
#include "store/ingest/columns/cells.hpp"
#include "store/ingest/columns/units.hpp"
#include "store/ingest/roles/coordinate_name.hpp"

namespace starcat::ingest {
namespace {

struct Quantity {
  std::string Roles::*role;
  std::string_view flag;
  std::string_view keys;  // each before any that it begins with
  std::string_view ucds;
  std::string_view words;  // by which a description of a motion tells its axis
  std::optional<AngularUnit> (*parse_unit)(std::string_view);
};

constexpr Quantity pm_ra = {&Roles::pm_ra_cosdec,
                            "--pm-ra-col",
                            "pmracosdec|pmracosde|pmracosd|pmrac|pmra|pmalpha|mualpha|mura|rapm|"
                            "propermotionra|rapropermotion|propermotioninra",
                            "pos.pm;pos.eq.ra|pos_eq_pmra",
                            "in ra|in r.a|in right asc|(ra)|in alpha",
                            parse_motion_unit};
constexpr Quantity pm_dec = {&Roles::pm_dec,
                             "--pm-dec-col",
                             "pmdelta|pmdecl|pmdec|pmde|mudelta|mudec|mude|decpm|depm|"
                             "propermotiondec|decpropermotion|propermotionindec",
                             "pos.pm;pos.eq.dec|pos_eq_pmdec",
                             "in dec|in de |(dec)|in delta",
                             parse_motion_unit};
constexpr Quantity parallax = {
    &Roles::parallax, "--parallax-col", "parallax|plxvalue|plx", "pos.parallax|pos_parlx", "",
    parse_angle_unit};

// From the weakest to the strongest. The first is not enough to be used.
enum class Mark : std::uint8_t { longer_name, description, later_word, name_or_ucd, preset, flag };

struct Component {
  std::size_t place = 0;
  Mark mark = Mark::longer_name;
  std::string rest = {};  // what else is in the name, as `st_` is in st_pmra
  std::optional<AngularUnit> unit = {};
  FrameWords said = {};
};

// By its name alone, which may end in a unit, as pmra_mas_yr does.
std::optional<Component> component_named(std::string name, const Quantity& quantity) {
  const FrameWords said = take_frame_words(name);
  const std::size_t bracket = name.find_first_of("([");
  for (std::size_t at = 0; at < bracket; at = name.find_first_of("_ .", at + 1)) {
    const std::string key = name_key(name.substr(at));
    std::string_view ending = key;
    if (!take_prefix(ending, quantity.keys)) continue;
    const std::string before = name_key(name.substr(0, at));
    Component found = {.mark = before.empty() ? Mark::name_or_ucd : Mark::later_word,
                       .rest = before.empty() ? "" : before + '_',
                       .unit = quantity.parse_unit(ending),
                       .said = said};
    if (!ending.empty() && !found.unit) {
      found.mark = Mark::longer_name;
      found.rest += ending;
    }
    return found;
  }
  return std::nullopt;
}

std::optional<Component> component_at(const Sample& sample, std::size_t place,
                                      const Quantity& quantity, bool by_flag = false) {
  const ColumnInfo& info = sample.info(place);
  const std::optional<Component> named = component_named(info.name, quantity);
  Component found = named.value_or(Component{});
  found.place = place;
  const std::string words = lower_case(info.description);
  const bool of_preset = place == sample.preset_column(quantity.role);
  if (by_flag || of_preset) {
    found.mark = by_flag ? Mark::flag : Mark::preset;
  } else if (has_ucd(info, quantity.ucds)) {
    found.mark = Mark::name_or_ucd;
  } else {
    const bool is_described = contains_any(words, "proper motion") &&
                              contains_any(words, quantity.words) &&
                              !contains_any(words, "error|uncert|sigma|epoch");
    if (!(named || is_described) || (found.mark != Mark::name_or_ucd && is_auxiliary(info))) {
      return std::nullopt;
    }
    if (is_described) found.mark = std::max(found.mark, Mark::description);
  }
  if (found.mark < Mark::preset && !is_numeric(sample.column(place))) return std::nullopt;
  if (const auto unit = quantity.parse_unit(unit_of(info))) found.unit = unit;
  if (!found.unit && info.unit.empty() && of_preset) found.unit = AngularUnit{};
  if (!found.said.frame && !of_preset) found.said = read_frame_words(info.description);
  return found;
}

std::vector<Component> components_of(const Sample& sample, const Quantity& quantity,
                                     const std::string& chosen = {}) {
  if (!chosen.empty()) {
    return {
        *component_at(sample, chosen_column(sample.rows, chosen, quantity.flag), quantity, true)};
  }
  std::vector<Component> found;
  for (std::size_t place = 0; place < sample.own_columns(); ++place) {
    if (auto one = component_at(sample, place, quantity)) found.push_back(std::move(*one));
  }
  return found;
}

// Empty if its axes are those of the position, or may be.
std::optional<SourceFrame> own_frame(const FrameWords& said, const PositionColumns& position) {
  const bool same_system = said.frame && said.frame->system() == position.frame.system();
  if (same_system && (!said.has_equinox || said.frame == position.frame) && !position.equinox) {
    return std::nullopt;
  }
  return said.frame == Frame::apparent ? std::nullopt : said.frame;
}

using ComponentPair = std::pair<Component, Component>;

// A motion belongs with the position of its own equinox, and of its own prefix.
std::optional<ComponentPair> best_motion(const Sample& sample, const PositionColumns& position,
                                         const InputOptions& options) {
  const auto name = read_coordinate_name(sample.info(position.lon.parts[0]));
  const std::string rest = name ? name->rest : "";
  const auto merit = [&](const Component& ra, const Component& dec) {
    const Mark mark = std::min(ra.mark, dec.mark);
    return std::tuple(mark >= Mark::preset, ra.unit && dec.unit, !own_frame(ra.said, position),
                      ra.said.frame == dec.said.frame, ra.rest == rest && dec.rest == rest, mark,
                      ra.said.has_equinox);
  };
  const std::vector<Component> decs = components_of(sample, pm_dec, options.pm_dec_column);
  std::optional<ComponentPair> best;
  for (const Component& ra : components_of(sample, pm_ra, options.pm_ra_column)) {
    for (const Component& dec : decs) {
      const Mark weaker = std::min(ra.mark, dec.mark);
      const bool fit = std::max(ra.mark, dec.mark) == Mark::flag || weaker >= Mark::name_or_ucd ||
                       (weaker > Mark::longer_name && ra.rest == dec.rest);
      if (!fit || ra.place == dec.place) continue;
      if (!best || merit(ra, dec) > merit(best->first, best->second)) best = {ra, dec};
    }
  }
  return best;
}

// Beside a motion that is used, a total or a galactic one is no cause for doubt.
void note_unused_motions(const Sample& sample, const std::optional<ComponentPair>& used,
                         std::vector<std::string>& notes) {
  std::vector<std::string> names;
  for (std::size_t place = 0; place < sample.own_columns(); ++place) {
    const ColumnInfo& info = sample.info(place);
    if (used && (place == used->first.place || place == used->second.place)) continue;
    const std::string key = name_key(info.name);
    const bool is_component = component_named(info.name, pm_ra) ||
                              component_named(info.name, pm_dec) || has_ucd(info, pm_ra.ucds) ||
                              has_ucd(info, pm_dec.ucds);
    const bool is_other = has_ucd(info, "pos.pm") || parse_motion_unit(unit_of(info)) ||
                          key.starts_with("propermotion") ||
                          is_among(key, "pm|pmx|pmy|pml|pmb|pmtot|mux|muy|pmlon|pmlat");
    // Correlations are pmRA:DE or pmRApmDEcor.
    const bool is_about_one =
        is_auxiliary(info) || contains_any(info.name, ":") ||
        (key.size() > 3 && is_among(key.substr(key.size() - 3), "lim|str|cor"));
    if ((is_component || (is_other && !used)) && !is_about_one &&
        has_values(sample.column(place))) {
      names.push_back(info.name);
    }
  }
  if (names.empty()) return;
  notes.push_back(
      fmt::format("not used as the motion: {}; --pm-ra-col and --pm-dec-col name its two columns",
                  joined(names)));
}

bool lacks_cosine(const ColumnInfo& info, AngularUnit unit) {
  const std::string words = lower_case(info.name + ' ' + info.description);
  if (!contains_any(words, "cos")) return unit.of_time;
  return contains_any(words,
                      "without cos|without the cos|not multiplied|no cos|not include|not corr");
}

}  // namespace

std::optional<MotionColumns> find_motion(const Sample& sample, const PositionColumns& position,
                                         const InputOptions& options,
                                         std::vector<std::string>& notes) {
  const std::optional<AngularUnit> chosen_unit = parse_motion_unit(options.pm_unit);
  if (!options.pm_unit.empty() && !chosen_unit) {
    fail(ErrorCode::bad_request, "--pm-unit takes a unit such as mas/yr or arcsec/yr, not '{}'",
         options.pm_unit);
  }
  if (options.pm_ra_column == no_column || options.pm_dec_column == no_column) return std::nullopt;
  const bool by_flag = !options.pm_ra_column.empty() || !options.pm_dec_column.empty();
  if (!by_flag && sample.preset != nullptr && sample.preset->roles.pm_dec == no_column) return {};
  const std::optional<ComponentPair> pair = best_motion(sample, position, options);
  if (!pair && (by_flag || chosen_unit)) {
    fail(ErrorCode::bad_request,
         "a motion needs two columns; name them with --pm-ra-col and --pm-dec-col");
  }
  note_unused_motions(sample, pair, notes);
  if (!pair) return std::nullopt;

  const auto& [ra, dec] = *pair;
  const std::string names =
      fmt::format("{} and {}", sample.info(ra.place).name, sample.info(dec.place).name);
  const auto ra_unit = chosen_unit ? chosen_unit : ra.unit;
  const auto dec_unit = chosen_unit ? chosen_unit : dec.unit;
  if (!ra_unit || !dec_unit) {
    notes.push_back(names +
                    " state no unit of motion, so stars will not be moved; give --pm-unit "
                    "mas/yr or --pm-unit arcsec/yr");
    return std::nullopt;
  }
  constexpr std::string_view reasons[] = {"named by a flag",
                                          "they are described as proper motions",
                                          "their names end as those of proper motions",
                                          "their names or UCDs are those of proper motions",
                                          "the preset gives them",
                                          "named by a flag"};
  const std::optional<SourceFrame> frame = own_frame(ra.said, position);
  const auto rows_frames = frames_in(sample, position);
  return MotionColumns{
      {ra.place, ra_unit->mas},
      {dec.place, dec_unit->mas},
      options.pm_ra_without_cosdec || lacks_cosine(sample.info(ra.place), *ra_unit),
      frame,
      frame ? frame != Frame::icrs
            : std::ranges::any_of(rows_frames, &SourceFrame::is_mean_equinox),
      std::string(reasons[static_cast<int>(by_flag ? Mark::flag : std::min(ra.mark, dec.mark))])};
}

std::optional<Measure> find_parallax(const Sample& sample, const std::string& chosen) {
  if (chosen == no_column) return std::nullopt;
  const std::vector<Component> found = components_of(sample, parallax, chosen);
  const auto best = std::ranges::max_element(found, {}, &Component::mark);
  if (best == found.end() || best->mark < Mark::later_word) return std::nullopt;
  if (best->unit) return Measure{best->place, best->unit->mas};
  return chosen.empty() ? std::nullopt : std::optional(Measure{best->place});
}

}  // namespace starcat::ingest
