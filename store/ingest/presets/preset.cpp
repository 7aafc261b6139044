#include "store/ingest/presets/preset.hpp"

#include <fnmatch.h>

#include <algorithm>

#include "store/error.hpp"
#include "store/ingest/columns/names.hpp"

namespace starcat::ingest {
namespace {

bool owns(const Preset& preset, const std::filesystem::path& file) {
  return std::ranges::any_of(split(preset.file_patterns, '|'), [&](std::string_view pattern) {
    return fnmatch(std::string(pattern).c_str(), file.filename().c_str(), 0) == 0;
  });
}

std::vector<std::filesystem::path> files_of(const Preset& preset,
                                            const std::filesystem::path& directory) {
  std::error_code error;
  std::vector<std::filesystem::path> entries{std::filesystem::directory_iterator(directory, error),
                                             std::filesystem::directory_iterator()};
  if (error) fail(ErrorCode::system, "cannot list {}: {}", directory.string(), error.message());
  std::ranges::sort(entries);

  std::vector<std::filesystem::path> files;
  for (const std::filesystem::path& entry : entries) {
    // `gunzip -k` leaves each file there twice.
    const bool unpacked = is_among(entry.extension().string(), ".gz|.bz2") &&
                          std::ranges::binary_search(entries, directory / entry.stem());
    if (owns(preset, entry) && !unpacked) files.push_back(entry);
    if (is_among(entry.filename().string(), preset.subfolders) && is_directory(entry, error)) {
      std::ranges::move(files_of(preset, entry), std::back_inserter(files));
    }
  }
  return files;
}

}  // namespace

Column first_magnitude(const Table& rows, std::string_view alternatives) {
  std::vector<const Column*> bands;
  std::vector<std::string> names;
  for (const std::string_view name : split(alternatives, '|')) {
    names.emplace_back(name);
    if (const Column* band = rows.find(name)) bands.push_back(band);
  }
  Column mag(
      {"mag", ColumnType::float64, "mag", "phot.mag;meta.main", joined(names, ", or else ")});
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    const auto band = std::ranges::find_if(bands, [row](auto* one) { return !one->is_null(row); });
    band == bands.end() ? mag.add_null() : mag.add_from(**band, row);
  }
  return mag;
}

std::span<const Preset> presets() {
  static const Preset all[] = {gaia_preset(),      tycho2_preset(),  twomass_preset(),
                               hipparcos_preset(), openngc_preset(), astap_preset(),
                               siril_preset(),     ucac4_preset()};
  return all;
}

const Preset& preset_named(std::string_view name) {
  if (equal_ignoring_case(name, "2mass")) name = "twomass";
  std::string names;
  for (const Preset& preset : presets()) {
    if (equal_ignoring_case(preset.name, name)) return preset;
    names += fmt::format("{}, ", preset.name);
  }
  fail(ErrorCode::bad_request, "there is no preset '{}'; --preset takes {}or none", name, names);
}

std::vector<std::filesystem::path> files_in(const std::filesystem::path& directory,
                                            const Preset* preset) {
  for (const Preset& candidate : preset != nullptr ? std::span(preset, 1) : presets()) {
    std::vector<std::filesystem::path> files = files_of(candidate, directory);
    if (!files.empty()) return files;
  }
  fail(ErrorCode::not_found, "{} is a directory, and holds no file of {} preset; name the files",
       directory.string(), preset != nullptr ? fmt::format("the {}", preset->name) : "any");
}

}  // namespace starcat::ingest
