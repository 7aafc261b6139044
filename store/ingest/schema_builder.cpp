#include "store/ingest/schema_builder.hpp"

#include <algorithm>
#include <set>

#include "store/ingest/columns/cells.hpp"
#include "store/ingest/roles/magnitude.hpp"

namespace starcat::ingest {
namespace {

// Results add these, in whatever letter case, to a catalogue's own columns.
constexpr std::string_view result_names = "id|ra|dec|mag|sep_arcsec|lon|lat|_row";

// Each further magnitude in the core part costs two to eight bytes a star.
constexpr std::size_t most_core_bands = 3;

Place result_of(const std::optional<RoleColumn>& role) {
  return role ? Place(role->result) : std::nullopt;
}

class SchemaBuilder {
 public:
  SchemaBuilder(const Sample& sample, Conversion& conversion, std::vector<std::string>& notes)
      : sample_(sample), conversion_(conversion), notes_(notes), columns_(sample.rows.infos()) {
    columns_.insert(columns_.end(), conversion.added.begin(), conversion.added.end());
    roles_ = {{&Roles::id, "id", conversion.id, "", "meta.id;meta.main"},
              {&Roles::ra, "ra", conversion.ra, "deg", "pos.eq.ra;meta.main"},
              {&Roles::dec, "dec", conversion.dec, "deg", "pos.eq.dec;meta.main"},
              {&Roles::mag, "mag", result_of(conversion.mag), "mag", "phot.mag"},
              {&Roles::pm_ra_cosdec, "", result_of(conversion.pm_ra), "mas/yr", "pos.pm;pos.eq.ra"},
              {&Roles::pm_dec, "", result_of(conversion.pm_dec), "mas/yr", "pos.pm;pos.eq.dec"},
              {&Roles::parallax, "", result_of(conversion.parallax), "mas", "pos.parallax"}};
    std::erase_if(roles_, [](const Role& role) { return !role.place; });
  }

  Schema build(const ImportOptions& options) && {
    const std::vector<std::size_t> names = name_places(options.name_columns);
    choose_columns(options.keep, {names.begin(), names.end()});
    rename_clashes();
    for (const std::size_t place : names) schema_.name_columns.push_back(columns_[place].name);
    // A column of nulls has no type of its own yet.
    for (std::size_t place = 0; place < sample_.own_columns(); ++place) {
      if (columns_[place].type == ColumnType::boolean && !has_values(sample_.column(place))) {
        columns_[place].type = ColumnType::text;
      }
    }
    for (const Role& role : roles_) assign(role);
    if (const auto& epoch = conversion_.motions.epoch()) schema_.epoch = epoch->year;
    if (sample_.preset != nullptr) {
      apply(*sample_.preset);
    } else {
      keep_bands_in_core();
    }
    for (const std::size_t place : conversion_.stored) schema_.columns.push_back(columns_[place]);
    return std::move(schema_);
  }

 private:
  struct Role {
    std::string Roles::*member;
    std::string_view shown_as;
    Place place;
    std::string_view unit, ucd;
  };

  std::vector<std::size_t> name_places(const std::vector<std::string>& chosen) const {
    const Table& rows = sample_.rows;
    std::vector<std::size_t> places;
    for (const std::string& name : chosen) {
      if (name == no_column) return {};
      const std::size_t place = chosen_column(rows, name, "--name-col");
      if (place >= sample_.own_columns() && place != conversion_.id) {
        fail(ErrorCode::bad_request, "--name-col: {} is not one of the file's columns", name);
      }
      places.push_back(place);
    }
    if (!chosen.empty() || sample_.preset == nullptr) return places;
    for (const std::string& name : sample_.preset->name_columns) {
      if (const Place place = find_column(rows, name)) places.push_back(*place);
    }
    return places;
  }

  // New columns come first, in the order of their roles, and then the file's own.
  void choose_columns(const std::vector<std::string>& keep, const std::set<std::size_t>& names) {
    std::set<std::size_t> wanted;
    for (const Role& role : roles_) {
      if (!wanted.insert(*role.place).second) {
        fail(ErrorCode::bad_request,
             "column {} cannot have two roles; name another for one of them",
             columns_[*role.place].name);
      }
      if (*role.place >= sample_.own_columns()) conversion_.stored.push_back(*role.place);
    }
    for (const std::string& name : keep) {
      const auto is_role = [&name](const Role& role) { return role.shown_as == name; };
      if (sample_.rows.find(name) == nullptr && std::ranges::any_of(roles_, is_role)) continue;
      wanted.insert(chosen_column(sample_.rows, name, "--keep"));
    }
    for (std::size_t place = 0; place < sample_.own_columns(); ++place) {
      if (keep.empty() || wanted.contains(place) || names.contains(place))
        conversion_.stored.push_back(place);
    }
  }

  void rename_clashes() {
    for (const std::size_t place : conversion_.stored) {
      std::string& name = columns_[place].name;
      const std::string lower = lower_case(name);
      const bool entitled = std::ranges::any_of(
          roles_, [&](const Role& role) { return role.place == place && role.shown_as == lower; });
      const bool added_twice = std::ranges::count(conversion_.added, name, &ColumnInfo::name) > 0;
      const bool clashes = is_among(lower, result_names) ? !entitled : added_twice;
      if (place >= sample_.own_columns() || !clashes) continue;
      const std::string renamed = unused_name(name + "_input", columns_);
      notes_.push_back(fmt::format("column {} is stored as {}, since results have their own {}",
                                   name, renamed, lower));
      name = renamed;
    }
  }

  void assign(const Role& role) {
    ColumnInfo& info = columns_[*role.place];
    schema_.roles.*role.member = info.name;
    if (info.ucd.empty()) info.ucd = role.ucd;
    if (role.member == &Roles::id) {
      if (is_real(info.type) || info.type == ColumnType::boolean) info.type = ColumnType::text;
      return;
    }
    const bool position = role.member == &Roles::ra || role.member == &Roles::dec;
    if (position || !is_real(info.type)) info.type = ColumnType::float64;
    if (role.member != &Roles::mag || info.unit.empty()) info.unit = role.unit;
  }

  // The name under which one of these columns of the file is stored; empty if none is.
  std::string stored_name(std::string_view alternatives) const {
    const Place place = find_column(sample_.rows, alternatives);
    if (!place || std::ranges::count(conversion_.stored, *place) == 0) return {};
    return columns_[*place].name;
  }

  void apply(const Preset& preset) {
    schema_.preset = preset.name;
    for (const std::string& names : preset.core_columns) {
      if (!stored_name(names).empty()) schema_.core_columns.push_back(stored_name(names));
    }
    add_rules(preset.quality);
    for (const BandEstimate& estimate : preset.estimates) add_estimate(estimate);
  }

  void add_rules(const std::vector<QualityRule>& rules) {
    std::string dropped;
    for (QualityRule rule : rules) {
      const Place place = find_column(sample_.rows, rule.condition.column);
      rule.condition.column = stored_name(rule.condition.column);
      if (!rule.condition.column.empty()) {
        schema_.quality.push_back(std::move(rule));
      } else if (place && !contains_any(dropped, columns_[*place].name)) {
        dropped += (dropped.empty() ? "" : ",") + columns_[*place].name;
      }
    }
    if (!dropped.empty()) {
      notes_.push_back(fmt::format(
          "the quality rules for guide stars need {}; add them to --keep to apply those", dropped));
    }
  }

  void add_estimate(BandEstimate estimate) {
    if (sample_.rows.find(estimate.name) != nullptr) return;
    std::vector<std::size_t> bands;
    for (std::string* band : {&estimate.base, &estimate.blue, &estimate.red}) {
      const Place place = find_column(sample_.rows, *band);
      *band = stored_name(*band);
      if (band->empty() || !is_numeric(sample_.column(*place))) return;
      bands.push_back(*place);
    }
    for (const std::size_t place : bands) {
      if (!is_real(columns_[place].type)) columns_[place].type = ColumnType::float64;
      conversion_.bands.insert(place);
    }
    schema_.estimates.push_back(std::move(estimate));
  }

  void keep_bands_in_core() {
    for (const std::size_t place : conversion_.stored) {
      if (place < sample_.own_columns() && place != result_of(conversion_.mag) &&
          is_real(columns_[place].type) && is_magnitude(sample_.column(place)) &&
          schema_.core_columns.size() < most_core_bands) {
        schema_.core_columns.push_back(columns_[place].name);
      }
    }
  }

  const Sample& sample_;
  Conversion& conversion_;
  std::vector<std::string>& notes_;
  std::vector<ColumnInfo> columns_;  // by place
  std::vector<Role> roles_;
  Schema schema_;
};

}  // namespace

Schema build_schema(const Sample& sample, const ImportOptions& options, Conversion& conversion,
                    std::vector<std::string>& notes) {
  return SchemaBuilder(sample, conversion, notes).build(options);
}

}  // namespace starcat::ingest
