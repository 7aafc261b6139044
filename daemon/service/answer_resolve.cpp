// Targets by name, id or coordinates.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "daemon/service/answer_search.hpp"
#include "daemon/service/open_catalogs.hpp"
#include "store/sky/motion.hpp"
#include "store/sky/notation.hpp"

namespace starcat {
namespace {

using OpenEntry = OpenCatalogs::Entry;

// Rows of one name that are closer than this are one object, listed twice.
constexpr Angle same_place = Angle::arcsec(1);
// Looking for near spellings reads every name, so only a request's first unknown names get any.
constexpr std::size_t most_respelled_targets = 10;
constexpr std::size_t most_named_in_refusal = 5;

// What the literature puts before the ids of a preset's catalogue. Gaia's differ by release.
struct IdPrefix {
  std::string_view preset, prefix;
  std::optional<JulianYear> epoch = {};
};
constexpr std::array<IdPrefix, 6> id_prefixes = {{{"tycho2", "tyc"},
                                                  {"hipparcos", "hip"},
                                                  {"twomass", "2massj"},
                                                  {"ucac4", "ucac4"},
                                                  {"gaia", "gaiadr3", JulianYear{2016}},
                                                  {"gaia", "gaiadr2", JulianYear{2015.5}}}};

// What follows the prefix, in which case and blanks do not count. Empty if the text has another.
std::string_view after_prefix(std::string_view text, std::string_view prefix) {
  for (const char letter : prefix) {
    text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
    if (!equal_ignoring_case(text.substr(0, 1), {&letter, 1})) return {};
    text.remove_prefix(1);
  }
  return text.substr(std::min(text.find_first_not_of(" -"), text.size()));
}

// It will be quoted, so control characters become blanks.
std::string tidy_target(std::string_view given) {
  std::string text(given);
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  text.erase(text.find_last_not_of(' ') + 1);
  return text.erase(0, text.find_first_not_of(' '));
}

struct Target {
  std::string catalog = {}, id = {};  // empty for coordinates
  Position icrs = {NAN, NAN}, in_frame = {NAN, NAN};
  ProperMotion motion = {NAN, NAN};
  bool has_magnitude = false;
  std::string problem = {};
};

std::string in_words(const Target& target) {
  return fmt::format("{}:{} at {} {}", target.catalog, target.id,
                     format_hours(Angle::degrees(target.icrs.lon_deg)),
                     format_degrees(Angle::degrees(target.icrs.lat_deg)));
}

class Resolver {
 public:
  Resolver(const OpenCatalogs& catalogs, const protocol::View& view)
      : catalogs_(catalogs),
        home_(view.catalog.empty() ? nullptr : &catalogs.at(view.catalog)),
        frame_(view.frame, view.epoch),
        epoch_(view.epoch || home_ == nullptr ? view.epoch : home_->catalog().schema().epoch) {}

  Target resolve(std::string_view given) {
    spend(2 * microsecond_of_work);
    if (given.size() > max_name_bytes) {
      fail(ErrorCode::bad_request, "a target has at most {} bytes", max_name_bytes);
    }
    const std::string text = tidy_target(given);
    if (text.empty()) fail(ErrorCode::bad_request, "a target is empty");
    const std::size_t colon = text.find(':');
    const OpenEntry* only = colon == text.npos ? nullptr : catalogs_.find(text.substr(0, colon));
    const std::string name = only != nullptr ? tidy_target(text.substr(colon + 1)) : text;

    std::vector<Target> found;
    if (const auto position = only != nullptr ? std::nullopt : coordinates_in(text)) {
      return {.icrs = frame_.to_icrs(*position), .in_frame = *position};
    }
    for (const OpenEntry* entry : consulted(only)) {
      const bool takes_bare_id = entry == (only != nullptr ? only : home_);
      look_in(*entry, name, takes_bare_id, found);
    }
    if (found.empty()) refuse_unknown(name, only);
    if (found.size() > 1) refuse_ambiguous(text, found);
    return std::move(found.front());
  }

  std::optional<JulianYear> epoch() const { return epoch_; }

 private:
  // Some names begin with a number too, such as 47 Tuc and 3C 273.
  std::optional<Position> coordinates_in(std::string_view text) const {
    if (!looks_like_coordinates(text)) return std::nullopt;
    return parse_position(text, frame_.frame());
  }

  // The view's catalogue first.
  std::vector<const OpenEntry*> consulted(const OpenEntry* only) const {
    if (only != nullptr) return {only};
    std::vector<const OpenEntry*> entries;
    if (home_ != nullptr) entries.push_back(home_);
    for (const auto& [name, entry] : catalogs_.entries()) {
      if (&entry != home_ && !entry.disabled()) entries.push_back(&entry);
    }
    return entries;
  }

  void look_in(const OpenEntry& entry, std::string_view name, bool takes_bare_id,
               std::vector<Target>& found) const {
    const Catalog& catalog = entry.catalog();
    try {
      std::vector<Row> rows = takes_bare_id ? catalog.find_id(name) : std::vector<Row>();
      if (rows.empty()) rows = rows_of_prefixed_id(catalog, name);
      if (rows.empty()) rows = rows_named(entry.held()->names(), name);
      for (const Row row : rows) add_unless_known(target_at(catalog, row), found);
      if (!rows.empty()) catalog.confirm_intact();
    } catch (const Error& error) {
      if (error.code() == ErrorCode::damaged) entry.disable(error.what());
      throw;
    }
  }

  static std::vector<Row> rows_of_prefixed_id(const Catalog& catalog, std::string_view name) {
    const Schema& schema = catalog.schema();
    for (const auto& [preset, prefix, epoch] : id_prefixes) {
      if (preset != schema.preset || (epoch && epoch != schema.epoch)) continue;
      if (const auto id = after_prefix(name, prefix); !id.empty()) return catalog.find_id(id);
    }
    return {};
  }

  // An object's id outranks another's cross-reference to it.
  static std::vector<Row> rows_named(const NameIndex* names, std::string_view name) {
    if (names == nullptr) return {};
    std::string key = name_lookup_key(name);
    std::span<const NameIndex::Entry> entries = names->find(key);
    // In NGC-224 the dash is no sign, as it is in BD-12 345.
    const std::size_t dash = key.find_first_of("-0123456789");
    if (entries.empty() && dash != key.npos && key[dash] == '-') {
      entries = names->find(key.erase(dash, 1));
    }
    std::vector<Row> rows;
    for (const NameIndex::Entry& entry : entries) {
      if (entry.is_id == entries.front().is_id) rows.push_back(entry.row);
    }
    return rows;
  }

  Target target_at(const Catalog& catalog, Row row) const {
    spend(2 * microsecond_of_work);
    const Schema& schema = catalog.schema();
    const auto cell = [&](const std::string& name) {
      return catalog.read(catalog.column(name), {&row, 1});
    };
    Target target{.catalog = catalog.name(),
                  .id = cell(schema.roles.id).to_string(0),
                  .icrs = catalog.position(row, epoch_),
                  .has_magnitude = !std::isnan(catalog.magnitude(row))};
    target.in_frame = frame_.from_icrs(target.icrs);
    if (epoch_ && schema.epoch && !schema.roles.pm_dec.empty()) {
      const ProperMotion stored = {cell(schema.roles.pm_ra_cosdec).number(0),
                                   cell(schema.roles.pm_dec).number(0)};
      target.motion = turned(catalog.position(row), stored, catalog.years_until(epoch_));
    }
    return target;
  }

  // Of a catalogue's duplicates, the one that has a magnitude is the main entry.
  static void add_unless_known(Target target, std::vector<Target>& found) {
    if (found.size() > most_named_in_refusal) return;
    for (Target& known : found) {
      if (separation(to_vector(known.icrs), to_vector(target.icrs)) > same_place) continue;
      if (known.catalog == target.catalog && !known.has_magnitude && target.has_magnitude) {
        known = std::move(target);
      }
      return;
    }
    found.push_back(std::move(target));
  }

  [[noreturn]] static void refuse_ambiguous(std::string_view text,
                                            const std::vector<Target>& found) {
    std::vector<std::string> choices;
    for (const Target& target : found) choices.push_back(in_words(target));
    if (choices.size() > most_named_in_refusal) choices.back() = "others";
    fail(ErrorCode::bad_request, "'{}' is ambiguous; give one of {}", text,
         fmt::join(choices, ", "));
  }

  [[noreturn]] void refuse_unknown(std::string_view name, const OpenEntry* only) {
    std::vector<std::string_view> sources;
    std::vector<NameIndex::Likeness> alike;
    const bool respells = ++unknown_ <= most_respelled_targets;
    for (const OpenEntry* entry : consulted(only)) {
      const NameIndex* names = entry->held()->names();
      if (names == nullptr) continue;
      sources.push_back(entry->catalog().name());
      if (!respells) continue;
      std::ranges::copy(names->resembling(name_lookup_key(name)), std::back_inserter(alike));
    }
    std::string message = fmt::format("no target is called '{}'", name);
    if (const OpenEntry* ids = only != nullptr ? only : home_) {
      message += fmt::format(", nor has {} such an id", ids->catalog().name());
    }
    if (!alike.empty()) {
      message += "; the nearest spellings are " + nearest_spellings(std::move(alike));
    } else if (!sources.empty()) {
      message += fmt::format("; names come from {}", fmt::join(sources, ", "));
    } else if (only == nullptr) {
      message += "; no catalogue with names is served, and 'starcat fetch openngc' gets one";
    }
    throw Error(ErrorCode::not_found, message);
  }

  static std::string nearest_spellings(std::vector<NameIndex::Likeness> alike) {
    std::ranges::sort(alike);
    alike.erase(std::unique(alike.begin(), alike.end()), alike.end());
    std::vector<std::string_view> names;
    for (const auto& [slips, name] : alike) {
      if (slips == alike.front().slips && names.size() < most_named_in_refusal)
        names.push_back(name);
    }
    return fmt::format("'{}'", fmt::join(names, "', '"));
  }

  const OpenCatalogs& catalogs_;
  const OpenEntry* home_;
  FrameConverter frame_;
  std::optional<JulianYear> epoch_;
  std::size_t unknown_ = 0;
};

Table target_table(const std::vector<Target>& targets) {
  using enum ColumnType;
  Table table;
  for (ColumnInfo info : {ColumnInfo{"catalog", text},
                          {"id", text, "", "meta.id;meta.main"},
                          {"ra", float64, "deg", "pos.eq.ra;meta.main"},
                          {"dec", float64, "deg", "pos.eq.dec;meta.main"},
                          {"lon", float64, "deg"},
                          {"lat", float64, "deg"},
                          {"pmra", float64, "mas/yr", "pos.pm;pos.eq.ra"},
                          {"pmdec", float64, "mas/yr", "pos.pm;pos.eq.dec"},
                          {"problem", text}}) {
    table.columns.emplace_back(std::move(info));
  }
  for (const Target& target : targets) {
    auto column = table.columns.begin();
    const auto add_text = [&column](const std::string& words) {
      words.empty() ? column++->add_null() : column++->add_text(words);
    };
    add_text(target.catalog);
    add_text(target.id);
    for (const double value :
         {target.icrs.lon_deg, target.icrs.lat_deg, target.in_frame.lon_deg,
          target.in_frame.lat_deg, target.motion.ra_cosdec_mas_yr, target.motion.dec_mas_yr}) {
      column++->add_real(value);
    }
    add_text(target.problem);
  }
  return table;
}

}  // namespace

protocol::Stars answer_resolve(const OpenCatalogs& catalogs, const Limits& limits,
                               const protocol::Resolve& request) {
  check_limit(request.targets.size(), limits.targets, "targets", "targets");
  check_limit(request.targets.size(), limits.reply_rows, "targets", "reply_rows");
  if (request.view.epoch) checked_epoch(*request.view.epoch);
  Resolver resolver(catalogs, request.view);
  std::vector<Target> targets;
  for (const std::string& text : request.targets) {
    try {
      targets.push_back(resolver.resolve(text));
    } catch (const Error& error) {
      const bool is_its_own =
          error.code() == ErrorCode::not_found || error.code() == ErrorCode::bad_request;
      if (!request.keep_unresolved || !is_its_own) throw;
      targets.push_back({.problem = error.what()});
    }
  }
  protocol::Stars stars{
      .table = target_table(targets), .count = targets.size(), .epoch = resolver.epoch()};
  if (targets.size() == 1 && !targets.front().catalog.empty()) {
    stars.notes.push_back(
        fmt::format("{} is {}", tidy_target(request.targets.front()), in_words(targets.front())));
  }
  return stars;
}

}  // namespace starcat
