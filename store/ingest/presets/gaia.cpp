// Gaia (ESA/Gaia/DPAC). The bulk files are ECSV, and describe themselves.
#include "store/ingest/columns/names.hpp"
#include "store/ingest/presets/preset.hpp"

namespace starcat::ingest {
namespace {

bool is_gaia_table(const Table& rows) {
  const auto has = [&rows](std::string_view names) { return find_column(rows, names).has_value(); };
  const bool from_esa = has("source_id") && (has("phot_g_mean_mag|ref_epoch|ruwe") ||
                                             (has("pmra") && has("pmdec") && has("parallax")));
  const bool from_vizier = has("Source|DR3Name|EDR3Name|DR2Name") && has("Gmag") && has("RA_ICRS");
  return from_esa || from_vizier;
}

// Each release has its own. A table without ref_epoch may still name the release.
std::optional<JulianYear> epoch(const Table& rows) {
  const Place place = find_column(rows, "DR3Name|EDR3Name|DR2Name|designation");
  if (!place) return std::nullopt;
  const Column& column = rows.columns[*place];
  const std::string clue = column.info.name + (rows.rows() > 0 ? column.to_string(0) : "");
  if (contains_any(clue, "DR3")) return JulianYear{2016};
  if (contains_any(clue, "DR2")) return JulianYear{2015.5};
  return std::nullopt;
}

}  // namespace

Preset gaia_preset() {
  return {
      .name = "gaia",
      .file_patterns = "GaiaSource_*.csv|GaiaSource_*.csv.gz",
      .recognizes = is_gaia_table,
      .roles = {.id = "source_id|Source|DR3Name|EDR3Name|DR2Name",
                .ra = "RA_ICRS|RAdeg|ra",
                .dec = "DE_ICRS|DEdeg|dec",
                .mag = "phot_g_mean_mag|Gmag",
                .pm_ra_cosdec = "pmra",
                .pm_dec = "pmdec|pmDE",
                .parallax = "parallax|Plx"},
      .epoch = epoch,
      .core_columns = {"phot_bp_mean_mag|BPmag", "phot_rp_mean_mag|RPmag"},
      // Gemini's limit. A two-parameter solution has no RUWE, but is a star all the same.
      .quality = {{{"ruwe", Comparison::less, "2"}, true}},
  };
}

}  // namespace starcat::ingest
