// What is known of a famous catalogue. To add one, write a file like gaia.cpp and list it in
// preset.cpp. Wherever a preset names a column it may give alternatives: "cc_flg|Cflg".
#pragma once

#include "store/catalog/schema.hpp"
#include "store/formats/reader.hpp"

namespace starcat::ingest {

// One kind of headerless file in which the catalogue is distributed.
struct BulkFormat {
  bool (*begins_with)(std::string_view first_line);
  Layout layout;
  std::string last_field = {};  // never blank, so it shows whether a fixed-width line is whole
};

struct Preset {
  std::string_view name;
  std::string_view file_patterns;  // shell patterns that pick its files out of a directory
  std::vector<BulkFormat> bulk_formats = {};
  // Whether a table with a header is plainly this catalogue.
  bool (*recognizes)(const Table& rows);
  // Columns computed from the others. Those named id, ra, dec and mag take these roles.
  std::vector<Column> (*derive)(const Table& rows) = nullptr;
  Roles roles;  // positions in degrees, motions in mas/yr and parallax in mas, unless declared
  // Of the positions that `roles` names or `derive` gives.
  std::optional<JulianYear> (*epoch)(const Table& rows) = nullptr;
  std::vector<std::string> core_columns = {};
  std::vector<QualityRule> quality = {};
  std::vector<BandEstimate> estimates = {};
};

Preset gaia_preset();
Preset hipparcos_preset();
Preset twomass_preset();
Preset tycho2_preset();

// In the order in which they are tried on a table.
std::span<const Preset> presets();
// Throws bad_request, listing the names.
const Preset& preset_named(std::string_view name);

// The files of `preset`, or of the first preset that has any there, in order. Throws not_found.
std::vector<std::filesystem::path> files_in(const std::filesystem::path& directory,
                                            const Preset* preset);

}  // namespace starcat::ingest
