// The star databases of other programs. Their readers, in formats/native, describe the columns.
#include <set>

#include "store/error.hpp"
#include "store/ingest/columns/names.hpp"
#include "store/ingest/presets/preset.hpp"

namespace starcat::ingest {
namespace {

using Files = std::span<const std::filesystem::path>;

std::string note_if_fewer(Files files, std::size_t whole, std::string_view what) {
  if (files.size() >= whole) return {};
  return fmt::format("this is {} of the {} {}, so the rest of the sky will be empty", files.size(),
                     whole, what);
}

// ASTAP keeps all its databases in one folder, and they hold the same stars.
std::string check_astap_tiles(Files files) {
  std::set<std::string> databases;
  for (const std::filesystem::path& file : files) {
    const std::string name = file.filename();
    if (name.find('_') == 3) databases.insert(name.substr(0, 3));
  }
  if (databases.size() > 1) {
    fail(ErrorCode::bad_request,
         "these are tiles of several of ASTAP's databases, {}; name those of one, as in {}_*",
         joined({databases.begin(), databases.end()}),
         (files.front().parent_path() / *databases.begin()).string());
  }
  const bool is_coarse = contains_any(files.front().filename().string(), ".290");
  return note_if_fewer(files, is_coarse ? 290 : 1476, "tiles of an ASTAP database");
}

std::vector<Column> derive_ucac4(const Table& rows) {
  if (rows.find("fmag") == nullptr) return {};
  return {first_magnitude(rows, "fmag|amag|Vmag")};
}

}  // namespace

Preset astap_preset() {
  return {.name = "astap",
          .file_patterns = "???_????.1476|???_????.290",
          .check_files = check_astap_tiles,
          .roles = {.ra = "ra", .dec = "dec", .mag = "mag"}};
}

Preset siril_preset() {
  return {.name = "siril",
          .file_patterns = "siril_cat*_astro.dat|siril_cat*_astro.dat.bz2",
          .roles = {
              .ra = "ra", .dec = "dec", .mag = "Gmag", .pm_ra_cosdec = "pmra", .pm_dec = "pmdec"}};
}

Preset ucac4_preset() {
  return {
      .name = "ucac4",
      .file_patterns = "z[0-9][0-9][0-9]|z[0-9][0-9][0-9].gz|z[0-9][0-9][0-9].bz2",
      .subfolders = "u4b|u4n|u4s",
      .check_files = [](Files files) { return note_if_fewer(files, 900, "zones of UCAC4"); },
      .derive = derive_ucac4,
      .roles = {.id = "UCAC4", .ra = "ra", .dec = "dec", .pm_ra_cosdec = "pmra", .pm_dec = "pmdec"},
      .core_columns = {"Vmag", "rmag"},
      // What its authors flag as a streak, a doubtful motion, a double or a galaxy.
      .quality = {{{"objt", Comparison::not_equal, "2"}},
                  {{"objt", Comparison::less, "8"}},
                  {{"cdf", Comparison::equal, "0"}},
                  {{"leda", Comparison::equal, "0"}},
                  {{"x2m", Comparison::equal, "0"}}}};
}

}  // namespace starcat::ingest
