#include "daemon/service/open_catalogs.hpp"

#include <fmt/format.h>

#include "daemon/service/result_columns.hpp"
#include "store/catalog/parts/part_file.hpp"

namespace starcat {
namespace {

void describe(const HeldCatalog& held, protocol::CatalogStatus& status) {
  const Catalog& catalog = held.catalog;
  const Manifest& manifest = catalog.manifest();
  status.generation = manifest.fingerprint;
  status.rows = manifest.rows;
  status.epoch = manifest.schema.epoch;
  status.preset = manifest.schema.preset;
  status.limits = to_string(manifest.schema.coverage);
  status.name_columns = manifest.schema.name_columns;
  const auto& [source, url, credit, terms] = manifest.schema.origin;
  std::tie(status.source, status.url, status.credit, status.terms) =
      std::tie(source, url, credit, terms);
  const Roles& roles = manifest.schema.roles;
  status.roles = {roles.id, roles.ra, roles.dec, roles.mag, roles.pm_ra_cosdec, roles.pm_dec};
  status.columns = ResultColumns(catalog, {.all = true}, "", {}, false).infos();
  for (const BandEstimate& estimate : manifest.schema.estimates) {
    status.estimates.push_back(catalog.info(catalog.column(estimate.name)));
  }
  for (const auto& [part, record] : manifest.parts) {
    const Residency residency = part == Part::index ? catalog.residency() : Residency::mapped;
    status.parts.push_back({std::string(part_name(part)), record.tablespace,
                            catalog.file(part).path(), record.bytes,
                            std::string(residency_name(residency))});
  }
  if (const auto check = held.last_check()) {
    status.check_age_s =
        std::chrono::duration<double>(HeldCatalog::Clock::now() - check->ended).count();
    status.check_problem = check->problem;
  }
}

// Whether opening it again would give the very same files.
bool is_unchanged(const Catalog& catalog, const Tablespaces& tablespaces) {
  const Manifest latest = read_manifest(tablespaces, catalog.name());
  return latest.parts == catalog.manifest().parts &&
         std::all_of(all_parts.begin(), all_parts.end(), [&](Part part) {
           return catalog.file(part).is_still(part_path(tablespaces, catalog.name(), latest, part));
         });
}

}  // namespace

HeldCatalog::HeldCatalog(const ServiceSettings& settings, const std::string& name,
                         Residency residency, const Catalog* earlier)
    : catalog(settings.tablespaces, name, residency, earlier, settings.heartbeat) {
  if (residency != Residency::mapped) names();
}

// They are read outside the lock, for which the socket's thread must not wait.
const NameIndex* HeldCatalog::names() const {
  if (catalog.schema().name_columns.empty()) return nullptr;
  if (const std::lock_guard lock(mutex_); names_) return names_.get();
  auto read = std::make_unique<const NameIndex>(catalog);
  catalog.confirm_intact();
  const std::lock_guard lock(mutex_);
  if (!names_) names_ = std::move(read);
  return names_.get();
}

std::optional<HeldCatalog::Check> HeldCatalog::last_check() const {
  const std::lock_guard lock(mutex_);
  return last_check_;
}

void HeldCatalog::record_check(std::string problem) {
  const std::lock_guard lock(mutex_);
  last_check_ = {Clock::now(), std::move(problem)};
}

const Catalog& OpenCatalogs::Entry::catalog() const {
  if (disabled_) fail(ErrorCode::damaged, "catalogue {} is disabled: {}", name_, problem());
  return held_->catalog;
}

void OpenCatalogs::Entry::disable(const std::string& problem) const {
  const std::lock_guard lock(mutex_);
  if (!disabled_) problem_ = problem;
  disabled_ = true;
}

std::string OpenCatalogs::Entry::problem() const {
  const std::lock_guard lock(mutex_);
  return problem_;
}

bool OpenCatalogs::Entry::is_serving() const {
  if (disabled_) return false;
  try {
    for (const Part part : all_parts) held_->catalog.file(part).confirm_intact();
  } catch (const Error& error) {
    disable(error.what());
  }
  return !disabled_;
}

void OpenCatalogs::Entry::open(const ServiceSettings& settings, const Entry* earlier) {
  const auto configured = settings.residencies.find(name_);
  const Residency residency =
      configured == settings.residencies.end() ? settings.default_residency : configured->second;
  const Catalog* old = earlier != nullptr && earlier->held_ ? &earlier->held_->catalog : nullptr;
  try {
    const bool is_same = old != nullptr && !earlier->disabled() && old->residency() == residency &&
                         is_unchanged(*old, settings.tablespaces);
    held_ =
        is_same ? earlier->held_ : std::make_shared<HeldCatalog>(settings, name_, residency, old);
  } catch (const std::exception& error) {
    if (old == nullptr || !earlier->is_serving()) return disable(error.what());
    held_ = earlier->held_;
    reload_problem_ = error.what();
  }
}

OpenCatalogs::OpenCatalogs(const ServiceSettings& settings, const OpenCatalogs* previous) {
  for (const std::string& name : catalog_names(settings.tablespaces)) {
    Entry& entry = entries_[name];
    entry.name_ = name;
    entry.open(settings, previous == nullptr ? nullptr : previous->find(name));
    if (settings.heartbeat) settings.heartbeat();
  }
}

const OpenCatalogs::Entry* OpenCatalogs::find(std::string_view name) const {
  const auto found = entries_.find(name);
  return found == entries_.end() ? nullptr : &found->second;
}

const OpenCatalogs::Entry& OpenCatalogs::at(std::string_view name) const {
  if (const Entry* entry = find(name)) return *entry;
  std::vector<std::string_view> names;
  for (const auto& entry : entries_) names.push_back(entry.first);
  name = name.substr(0, 80);
  if (names.empty()) {
    fail(ErrorCode::not_found, "there is no catalogue '{}', nor any other; import one", name);
  }
  fail(ErrorCode::not_found, "there is no catalogue '{}'; the catalogues are {}", name,
       fmt::join(names, ", "));
}

std::vector<protocol::CatalogStatus> OpenCatalogs::status() const {
  std::vector<protocol::CatalogStatus> catalogs;
  for (const auto& [name, entry] : entries_) {
    protocol::CatalogStatus& status = catalogs.emplace_back();
    status.name = name;
    if (entry.held_) describe(*entry.held_, status);
    if (!entry.is_serving()) status.problem = entry.problem();
    status.reload_problem = entry.reload_problem_;
  }
  return catalogs;
}

}  // namespace starcat
