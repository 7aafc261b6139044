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
  std::string_view name;             // a format of the same name is this catalogue's own
  std::string_view file_patterns;    // shell patterns that pick its files out of a directory
  std::string_view subfolders = {};  // in which they are looked for too
  // Throws if these files do not belong together. Gives a note if they are not all, or else "".
  std::string (*check_files)(std::span<const std::filesystem::path> files) = nullptr;
  std::vector<BulkFormat> bulk_formats = {};
  // Whether a table with a header is plainly this catalogue.
  bool (*recognizes)(const Table& rows) = nullptr;
  // Columns computed from the others. Those named id, ra, dec and mag take these roles.
  std::vector<Column> (*derive)(const Table& rows) = nullptr;
  // Positions in degrees, motions in mas/yr and parallax in mas, unless declared. With "none" for
  // `pm_dec`, no motion is looked for.
  Roles roles;
  // Of the positions that `roles` names or `derive` gives.
  std::optional<JulianYear> (*epoch)(const Table& rows) = nullptr;
  std::vector<std::string> core_columns = {};
  std::vector<QualityRule> quality = {};
  std::vector<BandEstimate> estimates = {};
  std::vector<std::string> name_columns = {};
};

// For `derive`: the column `mag`, with the first of these magnitudes that each star has.
Column first_magnitude(const Table& rows, std::string_view alternatives);

Preset astap_preset();
Preset gaia_preset();
Preset hipparcos_preset();
Preset openngc_preset();
Preset siril_preset();
Preset twomass_preset();
Preset tycho2_preset();
Preset ucac4_preset();

// In the order in which they are tried on a table.
std::span<const Preset> presets();
// Throws bad_request, listing the names.
const Preset& preset_named(std::string_view name);

// The files of `preset`, or of the first preset that has any there, in order. Throws not_found.
std::vector<std::filesystem::path> files_in(const std::filesystem::path& directory,
                                            const Preset* preset);

}  // namespace starcat::ingest
