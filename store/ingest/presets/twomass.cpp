// The 2MASS Point Source Catalog (Skrutskie et al. 2006; UMass and IPAC/Caltech).
#include <algorithm>
#include <cctype>

#include "store/ingest/columns/names.hpp"
#include "store/ingest/presets/preset.hpp"

namespace starcat::ingest {
namespace {

// IPAC's names, but dec for decl.
std::vector<Field> twomass_fields() {
  using enum ColumnType;
  return {
      {{"ra", float64, "deg", "pos.eq.ra;meta.main"}},
      {{"dec", float64, "deg", "pos.eq.dec;meta.main"}},
      {{"err_maj", float64, "arcsec", "stat.error", "Error ellipse, semi-major axis"}},
      {{"err_min", float64, "arcsec", "stat.error", "Error ellipse, semi-minor axis"}},
      {{"err_ang", int16, "deg", "pos.posAng", "Error ellipse, angle east of north"}},
      {{"designation", text, "", "meta.id;meta.main"}},
      {{"j_m", float64, "mag", "phot.mag;em.IR.J", "J magnitude, or an upper limit"}},
      {{"j_cmsig", float64, "mag", "stat.error;phot.mag"}},
      {{"j_msigcom", float64, "mag", "stat.error;phot.mag"}},
      {{"j_snr", float64, "", "stat.snr"}},
      {{"h_m", float64, "mag", "phot.mag;em.IR.H", "H magnitude, or an upper limit"}},
      {{"h_cmsig", float64, "mag", "stat.error;phot.mag"}},
      {{"h_msigcom", float64, "mag", "stat.error;phot.mag"}},
      {{"h_snr", float64, "", "stat.snr"}},
      {{"k_m", float64, "mag", "phot.mag;em.IR.K", "Ks magnitude, or an upper limit"}},
      {{"k_cmsig", float64, "mag", "stat.error;phot.mag"}},
      {{"k_msigcom", float64, "mag", "stat.error;phot.mag"}},
      {{"k_snr", float64, "", "stat.snr"}},
      {{"ph_qual", text, "", "meta.code.qual", "Photometric quality in J, H, Ks"}},
      {{"rd_flg", text, "", "meta.code", "How each magnitude was measured"}},
      {{"bl_flg", text, "", "meta.code", "Components fitted together in each band"}},
      {{"cc_flg", text, "", "meta.code", "Contamination or confusion in each band"}},
      {{"ndet", text, "", "meta.number", "Frames with a detection, and in all, by band"}},
      {{"prox", float64, "arcsec", "pos.angDistance", "Distance to the nearest source"}},
      {{"pxpa", int16, "deg", "pos.posAng", "Direction to the nearest source"}},
      {{"pxcntr", int32, "", "meta.id.cross", "pts_key of the nearest source"}},
      {{"gal_contam", int16, "", "meta.code", "Overlap with an extended source"}},
      {{"mp_flg", int16, "", "meta.code", "At the place of a solar-system body"}},
      {{"pts_key", int32, "", "meta.id"}},
      {{"hemis", text, "", "meta.code", "Observatory: n or s"}},
      {{"date", text, "", "time.epoch", "Observing night"}},
      {{"scan", int16, "", "obs.field"}},
      {{"glon", float64, "deg", "pos.galactic.lon"}},
      {{"glat", float64, "deg", "pos.galactic.lat"}},
      {{"x_scan", float64, "arcsec", "instr.offset", "Cross-scan position in the focal plane"}},
      {{"jdate", float64, "d", "time.epoch", "Julian date of the measurement"}},
      {{"j_psfchi", float64, "", "stat.fit.chi2"}},
      {{"h_psfchi", float64, "", "stat.fit.chi2"}},
      {{"k_psfchi", float64, "", "stat.fit.chi2"}},
      {{"j_m_stdap", float64, "mag", "phot.mag;em.IR.J", "In a 4 arcsec aperture"}},
      {{"j_msig_stdap", float64, "mag", "stat.error;phot.mag"}},
      {{"h_m_stdap", float64, "mag", "phot.mag;em.IR.H", "In a 4 arcsec aperture"}},
      {{"h_msig_stdap", float64, "mag", "stat.error;phot.mag"}},
      {{"k_m_stdap", float64, "mag", "phot.mag;em.IR.K", "In a 4 arcsec aperture"}},
      {{"k_msig_stdap", float64, "mag", "stat.error;phot.mag"}},
      {{"dist_edge_ns", int32, "arcsec", "pos.angDistance"}},
      {{"dist_edge_ew", int32, "arcsec", "pos.angDistance"}},
      {{"dist_edge_flg", text, "", "meta.code", "The nearest edges of the scan"}},
      {{"dup_src", int16, "", "meta.code", "Further sightings where tiles overlap"}},
      {{"use_src", int16, "", "meta.code", "In the unbiased overlap selection"}},
      {{"a", text, "", "meta.code", "Optical match: 0 none, T Tycho-2, U USNO-A2.0"}},
      {{"dist_opt", float64, "arcsec", "pos.angDistance"}},
      {{"phi_opt", int16, "deg", "pos.posAng"}},
      {{"b_m_opt", float64, "mag", "phot.mag;em.opt.B"}},
      {{"vr_m_opt", float64, "mag", "phot.mag;em.opt", "V (Tycho-2) or red (USNO) magnitude"}},
      {{"nopt_mchs", int16, "", "meta.number", "Optical sources within 5 arcsec"}},
      {{"ext_key", int32, "", "meta.id.cross", "In the Extended Source Catalog"}},
      {{"scan_key", int32, "", "meta.id"}},
      {{"coadd_key", int32, "", "meta.id"}},
      {{"coadd", int16, "", "meta.number"}},
  };
}

bool is_twomass_line(std::string_view line) {
  return std::ranges::count(line, '|') == 59 && std::isdigit(line[0] & 0xff) != 0 &&
         !line.starts_with("2MASS");
}

bool is_twomass_table(const Table& rows) {
  const auto has = [&rows](std::string_view names) { return find_column(rows, names).has_value(); };
  return (has("j_m") && has("designation|cc_flg")) ||
         (has("Jmag") && has("2MASS|_2MASS") && has("Qflg|Qfl|Cflg"));
}

std::vector<BandEstimate> visible_bands() {
  const std::string j = "j_m|Jmag";
  const std::string k = "k_m|Kmag";
  // clang-format off
  return {
      {"V_est", j, j, k, -0.1, 1.0, {0.1496, 3.5143, -2.325, 1.4688},
       "V, estimated from J-Ks (Warner & Harris 2007; scatter 0.05 mag)"},
      {"R_est", j, j, k, -0.1, 1.0, {0.1045, 2.5105, -1.7849, 1.123},
       "Cousins R, estimated from J-Ks (Warner & Harris 2007; scatter 0.04 mag)"},
      {"G_est", k, j, k, -0.2, 1.1, {0.1683, 3.803, -1.45, 0.7867},
       "Gaia G, estimated from J-Ks (Riello et al. 2021; scatter 0.13 mag)"},
  };
  // clang-format on
}

}  // namespace

Preset twomass_preset() {
  return {
      .name = "twomass",
      .file_patterns = "psc_???|psc_???.gz",
      .bulk_formats = {{is_twomass_line, {twomass_fields(), '|', "\\N"}}},
      .recognizes = is_twomass_table,
      .roles = {.id = "2MASS|_2MASS|designation",
                .ra = "RAJ2000|ra",
                .dec = "DEJ2000|dec|decl",
                .mag = "j_m|Jmag"},
      .core_columns = {"h_m|Hmag", "ph_qual|Qflg|Qfl"},
      // The rules by which SDSS chose its guide stars.
      .quality = {{{"cc_flg|Cflg", Comparison::equal, "000"}},
                  {{"bl_flg|Bflg", Comparison::equal, "111"}},
                  {{"gal_contam|Xflg", Comparison::equal, "0"}},
                  {{"mp_flg|Aflg", Comparison::equal, "0"}},
                  {{"prox", Comparison::greater_equal, "6"}, true}},
      .estimates = visible_bands(),
  };
}

}  // namespace starcat::ingest
