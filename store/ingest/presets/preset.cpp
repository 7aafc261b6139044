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

}  // namespace

std::span<const Preset> presets() {
  static const Preset all[] = {gaia_preset(), tycho2_preset(), twomass_preset(),
                               hipparcos_preset()};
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
  std::error_code error;
  std::vector<std::filesystem::path> entries{std::filesystem::directory_iterator(directory, error),
                                             std::filesystem::directory_iterator()};
  if (error) fail(ErrorCode::system, "cannot list {}: {}", directory.string(), error.message());
  std::ranges::sort(entries);

  for (const Preset& candidate : preset != nullptr ? std::span(preset, 1) : presets()) {
    std::vector<std::filesystem::path> files;
    for (const std::filesystem::path& entry : entries) {
      // `gunzip -k` leaves each file there twice.
      const bool unpacked = entry.extension() == ".gz" &&
                            std::ranges::binary_search(entries, directory / entry.stem());
      if (owns(candidate, entry) && !unpacked) files.push_back(entry);
    }
    if (!files.empty()) return files;
  }
  fail(ErrorCode::not_found, "{} is a directory, and holds no file of {} preset; name the files",
       directory.string(), preset != nullptr ? fmt::format("the {}", preset->name) : "any");
}

}  // namespace starcat::ingest
