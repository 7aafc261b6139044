// Gaia (ESA/Gaia/DPAC), at ESA's archive, at GAVO and at VizieR.
#include "clients/web/tables/archive.hpp"

namespace starcat::web {

Archive gaia_archive() {
  using enum Synonym::Prominence;
  constexpr JulianYear dr2{2015.5}, dr3{2016};
  // That of the flux alone: VizieR adds the 3 mmag of the zero point.
  constexpr std::string_view flux_error = "1.0857362 / {0}", color = "{0} - {1}";
  // clang-format off
  return {
      "gaia", "Gaia (ESA/Gaia/DPAC)",
      {{"gaiadr3", "gaia_source", true, dr3}, {"gaiadr3", "gaia_source_lite", true, dr3},
       {"gaiaedr3", "gaia_source", true, dr3}, {"gaiadr2", "gaia_source", true, dr2},
       {"gaia", "dr3lite", true, dr3},
       {vizier_schema, "I/355/gaiadr3", false, dr3}, {vizier_schema, "I/350/gaiaedr3", false, dr3},
       {vizier_schema, "I/345/gaia2", false, dr2}},
      {{"RA_ICRS", "ra", {15, 11}, principal, own_ra},
       {"DE_ICRS", "dec", {15, 11}, principal, own_dec},
       {"Source", "source_id", {19}, principal},
       {"DR3Name", "designation"},
       {"Epoch", "ref_epoch", {6, 1}, minor, own_epoch},
       {"e_RA_ICRS", "ra_error", {7, 4}, principal, "", {}, "1.0", "mas"},
       {"e_DE_ICRS", "dec_error", {7, 4}, principal, "", {}, "1.0", "mas"},
       {"Plx", "parallax", {9, 4}, principal},
       {"e_Plx", "parallax_error", {7, 4}, principal},
       {"RPlx", "parallax_over_error", {10, 4}, minor, "{0} / {1}", {"Plx", "e_Plx"}},
       {"PM", "pm", {9, 3}, principal, "sqrt({0} * {0} + {1} * {1})", {"pmRA", "pmDE"}, "", "mas/yr"},
       {"pmRA", "pmra", {9, 3}, principal, "", {}, "NULL", "mas/yr"},
       {"e_pmRA", "pmra_error", {6, 3}, principal, "", {}, "1.0", "mas/yr"},
       {"pmDE", "pmdec", {9, 3}, principal, "", {}, "NULL", "mas/yr"},
       {"e_pmDE", "pmdec_error", {6, 3}, principal, "", {}, "1.0", "mas/yr"},
       {"RUWE", "ruwe", {6, 3}, principal},
       {"epsi", "astrometric_excess_noise"},
       {"sepsi", "astrometric_excess_noise_sig"},
       {"Solved", "astrometric_params_solved"},
       {"Dup", "duplicated_source", {1}, minor, "", {}, "0"},
       {"FG", "phot_g_mean_flux"},
       {"e_FG", "phot_g_mean_flux_error"},
       {"RFG", "phot_g_mean_flux_over_error", {}, minor, "{0} / {1}", {"FG", "e_FG"}},
       {"Gmag", "phot_g_mean_mag", {9, 6}, principal},
       {"e_Gmag", "", {9, 6}, principal, flux_error, {"RFG"}, "0.01", "mag"},
       {"FBP", "phot_bp_mean_flux"},
       {"e_FBP", "phot_bp_mean_flux_error"},
       {"RFBP", "phot_bp_mean_flux_over_error", {}, minor, "{0} / {1}", {"FBP", "e_FBP"}},
       {"BPmag", "phot_bp_mean_mag", {9, 6}, principal, "", {}, "NULL", "mag"},
       {"e_BPmag", "", {9, 6}, principal, flux_error, {"RFBP"}, "0.05", "mag"},
       {"FRP", "phot_rp_mean_flux"},
       {"e_FRP", "phot_rp_mean_flux_error"},
       {"RFRP", "phot_rp_mean_flux_over_error", {}, minor, "{0} / {1}", {"FRP", "e_FRP"}},
       {"RPmag", "phot_rp_mean_mag", {9, 6}, principal, "", {}, "NULL", "mag"},
       {"e_RPmag", "", {9, 6}, principal, flux_error, {"RFRP"}, "0.05", "mag"},
       {"BP-RP", "bp_rp", {9, 6}, principal, color, {"BPmag", "RPmag"}, "", "mag"},
       {"BP-G", "bp_g", {9, 6}, minor, color, {"BPmag", "Gmag"}, "", "mag"},
       {"G-RP", "g_rp", {9, 6}, minor, color, {"Gmag", "RPmag"}, "", "mag"},
       {"RV", "radial_velocity", {7, 2}, principal},
       {"e_RV", "radial_velocity_error", {5, 2}, principal},
       {"VarFlag", "phot_variable_flag"},
       {"Teff", "teff_gspphot", {7, 1}, principal},
       {"GLON", "l", {15, 11}, minor, "fJ2L({0}, {1})", {"RA_ICRS", "DE_ICRS"}, "", "deg"},
       {"GLAT", "b", {15, 11}, minor, "fJ2B({0}, {1})", {"RA_ICRS", "DE_ICRS"}, "", "deg"},
       {"ELON", "ecl_lon"},
       {"ELAT", "ecl_lat"},
       {"RandomI", "random_index"},
       {"RAJ2000", "", {15, 11}, principal, ra_at_2000},
       {"DEJ2000", "", {15, 11}, principal, dec_at_2000}}};
  // clang-format on
}

}  // namespace starcat::web
