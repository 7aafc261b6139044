#include "daemon/service/open_catalogs.hpp"

#include <fmt/format.h>

#include "daemon/service/result_columns.hpp"
#include "store/catalog/parts/part_file.hpp"

namespace starcat {
namespace {

void describe(const Catalog& catalog, protocol::CatalogStatus& status) {
  const Manifest& manifest = catalog.manifest();
  status.generation = manifest.generation;
  status.rows = manifest.rows;
  status.epoch = manifest.schema.epoch;
  status.preset = manifest.schema.preset;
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
}

}  // namespace

const Catalog& OpenCatalogs::Entry::catalog() const {
  if (disabled_) fail(ErrorCode::damaged, "catalogue {} is disabled: {}", name_, problem());
  return *catalog_;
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

OpenCatalogs::OpenCatalogs(const ServiceSettings& settings, const OpenCatalogs* previous) {
  for (const std::string& name : catalog_names(settings.tablespaces)) {
    const auto configured = settings.residencies.find(name);
    const Residency residency =
        configured == settings.residencies.end() ? settings.default_residency : configured->second;
    Entry& entry = entries_[name];
    entry.name_ = name;
    try {
      if (previous != nullptr)
        entry.catalog_ = previous->unchanged(name, settings.tablespaces, residency);
      if (entry.catalog_ == nullptr) {
        entry.catalog_ = std::make_shared<Catalog>(settings.tablespaces, name, residency);
      }
    } catch (const std::exception& error) {
      entry.disable(error.what());
    }
  }
}

// The open catalogue, if opening it again would give the very same files.
std::shared_ptr<const Catalog> OpenCatalogs::unchanged(const std::string& name,
                                                       const Tablespaces& tablespaces,
                                                       Residency residency) const {
  const Entry* entry = find(name);
  if (entry == nullptr || entry->disabled() || entry->catalog_->residency() != residency) return {};
  const Catalog& catalog = *entry->catalog_;
  const Manifest latest = read_manifest(tablespaces, name);
  const bool same =
      latest.parts == catalog.manifest().parts &&
      std::all_of(all_parts.begin(), all_parts.end(), [&](Part part) {
        return catalog.file(part).is_still(part_path(tablespaces, name, latest, part));
      });
  return same ? entry->catalog_ : nullptr;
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
    if (entry.catalog_ != nullptr) {
      describe(*entry.catalog_, status);
      try {
        for (const Part part : all_parts) entry.catalog_->file(part).confirm_intact();
      } catch (const Error& error) {
        entry.disable(error.what());
      }
    }
    status.problem = entry.problem();
  }
  return catalogs;
}

}  // namespace starcat
