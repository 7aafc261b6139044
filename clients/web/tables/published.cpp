#include "clients/web/tables/published.hpp"

#include <fmt/args.h>
#include <fmt/format.h>

#include <algorithm>

#include "clients/web/tables/archive.hpp"
#include "store/error.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::web {
namespace {

using protocol::CatalogStatus;
using SharedStatus = std::shared_ptr<const CatalogStatus>;

// Only under its role's name does a column reach the index.
PublishedColumn stored_column(const CatalogStatus& catalog, const ColumnInfo& info) {
  const protocol::ColumnRoles& roles = catalog.roles;
  for (const auto& [stored, role] : {std::pair{&roles.id, "id"}, std::pair{&roles.ra, "ra"},
                                     std::pair{&roles.dec, "dec"}, std::pair{&roles.mag, "mag"}}) {
    if (info.name == *stored) return {info, {role}};
  }
  return {info, {info.name}};
}

PublishedTable own_table(const SharedStatus& catalog) {
  PublishedTable table = {.schema = std::string(own_schema),
                          .name = catalog->name,
                          .description = fmt::format("{} rows", catalog->rows),
                          .catalog = catalog,
                          .is_listed = catalog->problem.empty()};
  if (catalog->epoch) table.description += fmt::format(", at epoch {}", catalog->epoch->value);
  for (const ColumnInfo& info : catalog->columns) {
    table.columns.push_back(stored_column(*catalog, info));
  }
  return table;
}

// A catalogue's columns by VizieR's names, or by those of the mission's archive.
class Renaming {
 public:
  Renaming(const PublishedTable& own, const Archive& archive, bool for_vizier) : own_(own) {
    for (const Synonym& synonym : archive.columns) {
      std::optional<PublishedColumn> column = find(synonym);
      if (!column) continue;
      column->info.name = synonym.vizier;
      column->format = synonym.format;
      column->is_principal = synonym.prominence == Synonym::principal;
      if (column->stand_in.empty()) by_vizier_.columns.push_back(*column);
      if (!for_vizier && (synonym.native.empty() || !column->stand_in.empty())) continue;
      if (!for_vizier) column->info.name = synonym.native;
      columns.push_back(std::move(*column));
    }
    for (PublishedColumn column : own.columns) {
      const std::string& name = column.info.name;
      const auto has_it = [&](const Synonym& known) { return names(known, name); };
      const bool is_added = formats::is_one_of(name, "ra dec mag") ||
                            (name == "id" && by_vizier_.with_source("id") != nullptr);
      column.is_principal = name == "id";
      if (!is_added && std::ranges::none_of(archive.columns, has_it)) columns.push_back(column);
    }
  }

  std::vector<PublishedColumn> columns;

 private:
  static bool names(const Synonym& synonym, std::string_view stored) {
    // astropy puts _ before 2MASS.
    return equal_ignoring_case(stored, synonym.vizier) ||
           equal_ignoring_case(stored, synonym.native) ||
           (stored.starts_with('_') && stored.substr(1) == synonym.vizier);
  }

  std::optional<PublishedColumn> find(const Synonym& synonym) const {
    const CatalogStatus& catalog = *own_.catalog;
    const std::string_view formula = synonym.formula;
    if (formula == own_ra || formula == own_dec) return *own_.find(formula);
    if (formula == ra_at_2000 || formula == dec_at_2000) {
      return at_epoch_2000(catalog, "", formula == ra_at_2000);
    }
    for (const PublishedColumn& column : own_.columns) {
      if (!names(synonym, column.info.name)) continue;
      PublishedColumn found = column;
      if (found.source() == "id") found.info.ucd = "meta.id;meta.main";
      return found;
    }
    if (formula == own_epoch) {
      if (!catalog.epoch) return std::nullopt;
      return PublishedColumn{{"", ColumnType::float64, "yr", "meta.ref;time.epoch"},
                             {},
                             fmt::format("{:#}", catalog.epoch->value)};
    }
    if (auto made = compute(synonym)) return made;
    return stand_in_for(synonym);
  }

  std::optional<PublishedColumn> compute(const Synonym& synonym) const {
    if (synonym.formula.empty()) return std::nullopt;
    PublishedColumn made = {{"", ColumnType::float64, std::string(synonym.unit)}};
    fmt::dynamic_format_arg_store<fmt::format_context> inputs;
    for (const std::string_view name : synonym.inputs) {
      const PublishedColumn* input = name == "mag" ? own_.find(name) : by_vizier_.find(name);
      if (input == nullptr) return std::nullopt;
      fmt::dynamic_format_arg_store<fmt::format_context> places;
      for (const std::string& source : input->sources) {
        places.push_back(fmt::format("{{{}}}", made.sources.size()));
        made.sources.push_back(source);
      }
      inputs.push_back('(' + fmt::vformat(input->formula, places) + ')');
    }
    made.formula = fmt::vformat(synonym.formula, inputs);
    return made;
  }

  std::optional<PublishedColumn> stand_in_for(const Synonym& synonym) const {
    const std::string_view value = synonym.stand_in;
    if (value.empty()) return std::nullopt;
    const ColumnType type = value.starts_with('\'')       ? ColumnType::text
                            : synonym.format.decimals > 0 ? ColumnType::float64
                                                          : ColumnType::int32;
    return PublishedColumn{.info = {"", type, std::string(synonym.unit)},
                           .formula = std::string(value),
                           .stand_in = fmt::format("catalogue {} has no {}; {} stands in for it",
                                                   own_.name, synonym.vizier, value)};
  }

  const PublishedTable& own_;
  PublishedTable by_vizier_;  // so far, and without stand-ins
};

bool is_release(const CatalogStatus& catalog, const ArchiveTable& table) {
  return !table.epoch || catalog.epoch == table.epoch;
}

// Of that release if there is one; then one that is named after its preset; then the longest.
const PublishedTable* best_of(const std::vector<const PublishedTable*>& candidates,
                              const ArchiveTable& table) {
  return *std::ranges::max_element(candidates, {}, [&table](const PublishedTable* own) {
    const CatalogStatus& catalog = *own->catalog;
    return std::tuple(is_release(catalog, table), catalog.name == catalog.preset, catalog.rows);
  });
}

std::string note_on(const ArchiveTable& table, const CatalogStatus& catalog, bool has_rivals) {
  if (is_release(catalog, table) && !has_rivals) return "";
  std::string note =
      fmt::format("{}{}{} is answered from catalogue {}", table.is_qualified ? table.schema : "",
                  table.is_qualified ? "." : "", table.name, catalog.name);
  if (is_release(catalog, table)) return note;
  return note + fmt::format(", which may be another release: its epoch is {}, and not {}",
                            catalog.epoch ? fmt::format("{}", catalog.epoch->value) : "unknown",
                            table.epoch->value);
}

void add_aliases(const Archive& archive, std::span<const PublishedTable> own,
                 std::vector<PublishedTable>& aliases) {
  std::vector<const PublishedTable*> candidates;
  for (const PublishedTable& table : own) {
    if (table.catalog->preset == archive.preset && !table.columns.empty())
      candidates.push_back(&table);
  }
  if (candidates.empty()) return;
  for (const ArchiveTable& table : archive.tables) {
    const auto hides = [&](const PublishedTable& ours) {
      return !table.is_qualified && equal_ignoring_case(ours.name, table.name);
    };
    if (std::ranges::any_of(own, hides)) continue;
    const PublishedTable& source = *best_of(candidates, table);
    const CatalogStatus& catalog = *source.catalog;
    aliases.push_back({.schema = std::string(table.schema),
                       .name = std::string(table.name),
                       .is_qualified = table.is_qualified,
                       .description = fmt::format("{}, as much of it as catalogue {} holds: {}",
                                                  archive.title, catalog.name, source.description),
                       .columns = Renaming(source, archive, table.schema == vizier_schema).columns,
                       .catalog = source.catalog,
                       .is_listed = source.is_listed && is_release(catalog, table),
                       .note = note_on(table, catalog, candidates.size() > 1)});
  }
}

}  // namespace

std::string_view PublishedColumn::source() const {
  return formula == "{0}" ? sources.front() : std::string_view();
}

const PublishedColumn* PublishedTable::find(std::string_view column) const {
  const PublishedColumn* alike = nullptr;
  for (const PublishedColumn& one : columns) {
    if (one.info.name == column) return &one;
    if (alike == nullptr && equal_ignoring_case(one.info.name, column)) alike = &one;
  }
  return alike;
}

const PublishedColumn* PublishedTable::with_source(std::string_view source) const {
  const auto found = std::ranges::find(columns, source, &PublishedColumn::source);
  return found == columns.end() ? nullptr : &*found;
}

PublishedColumn at_epoch_2000(const CatalogStatus& catalog, std::string name, bool is_ra) {
  const char* const axis = is_ra ? "ra" : "dec";
  PublishedColumn column = {
      {std::move(name), ColumnType::float64, "deg", fmt::format("pos.eq.{}", axis)}, {axis}};
  const protocol::ColumnRoles& roles = catalog.roles;
  if (roles.pm_dec.empty() || !catalog.epoch || catalog.epoch == JulianYear{2000}) return column;
  column.info.description = "At epoch 2000, for a star that has a motion";
  column.sources = {"ra", "dec", roles.pm_ra_cosdec, roles.pm_dec};
  column.formula = fmt::format("coalesce(moved_{}({{0}}, {{1}}, {{2}}, {{3}}, {}), {{{}}})", axis,
                               2000 - catalog.epoch->value, is_ra ? 0 : 1);
  return column;
}

std::vector<PublishedTable> publish(const std::vector<CatalogStatus>& catalogs) {
  std::vector<PublishedTable> tables, aliases;
  tables.reserve(catalogs.size());
  for (const CatalogStatus& catalog : catalogs) {
    tables.push_back(own_table(std::make_shared<CatalogStatus>(catalog)));
  }
  for (const Archive& archive : archives()) add_aliases(archive, tables, aliases);
  std::ranges::move(aliases, std::back_inserter(tables));
  return tables;
}

TableList list_of(std::initializer_list<std::span<const PublishedTable>> groups) {
  TableList list;
  for (const std::span<const PublishedTable> group : groups) {
    for (const PublishedTable& table : group) list.push_back(&table);
  }
  return list;
}

void require_served(const CatalogStatus& catalog) {
  if (catalog.problem.empty()) return;
  fail(ErrorCode::damaged, "catalogue {} is disabled: {}", catalog.name, catalog.problem);
}

PublishedTable publish_rows(std::string schema, std::string name, Table rows) {
  PublishedTable table = {std::move(schema), std::move(name), true};
  for (const Column& column : rows.columns)
    table.columns.push_back({column.info, {column.info.name}});
  table.rows = std::make_shared<Table>(std::move(rows));
  return table;
}

}  // namespace starcat::web
