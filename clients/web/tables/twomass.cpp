// The 2MASS Point Source Catalog (UMass and IPAC/Caltech), at IRSA and at VizieR.
#include "clients/web/tables/archive.hpp"

namespace starcat::web {

Archive twomass_archive() {
  using enum Synonym::Prominence;
  // clang-format off
  return {
      "twomass", "The 2MASS Point Source Catalog (UMass and IPAC/Caltech)",
      {{"irsa", "fp_psc"}, {vizier_schema, "II/246/out"}},
      {{"RAJ2000", "ra", {10, 6}, principal, own_ra},
       {"DEJ2000", "dec", {10, 6}, principal, own_dec},
       {"errMaj", "err_maj", {4, 2}, minor, "", {}, "0.1", "arcsec"},
       {"errMin", "err_min", {4, 2}, minor, "", {}, "0.1", "arcsec"},
       {"errPA", "err_ang", {3}, minor, "", {}, "0", "deg"},
       {"2MASS", "designation", {}, principal},
       {"Jmag", "j_m", {6, 3}, principal}, {"Jcmsig", "j_cmsig"},
       {"e_Jmag", "j_msigcom", {6, 3}, principal, "", {}, "0.05", "mag"}, {"Jsnr", "j_snr"},
       {"Hmag", "h_m", {6, 3}, principal, "", {}, "NULL", "mag"}, {"Hcmsig", "h_cmsig"},
       {"e_Hmag", "h_msigcom", {6, 3}, principal, "", {}, "0.05", "mag"}, {"Hsnr", "h_snr"},
       {"Kmag", "k_m", {6, 3}, principal, "", {}, "NULL", "mag"}, {"Kcmsig", "k_cmsig"},
       {"e_Kmag", "k_msigcom", {6, 3}, principal, "", {}, "0.05", "mag"}, {"Ksnr", "k_snr"},
       {"Qflg", "ph_qual", {}, principal}, {"Rflg", "rd_flg", {}, principal},
       {"Bflg", "bl_flg", {}, principal}, {"Cflg", "cc_flg", {}, principal, "", {}, "'000'"},
       {"Ndet", "ndet"}, {"prox", "prox"}, {"pxPA", "pxpa"}, {"pxCntr", "pxcntr"},
       {"Xflg", "gal_contam", {}, principal}, {"Aflg", "mp_flg", {}, principal},
       {"Cntr", "pts_key"}, {"Hemis", "hemis"}, {"Date", "date"}, {"Scan", "scan"},
       {"GLON", "glon"}, {"GLAT", "glat"}, {"Xscan", "x_scan"},
       {"JD", "jdate", {12, 4}, minor, "", {}, "2451545.0", "d"},
       {"Jpsfchi", "j_psfchi"}, {"Hpsfchi", "h_psfchi"}, {"Kpsfchi", "k_psfchi"},
       {"Jstdap", "j_m_stdap"}, {"e_Jstdap", "j_msig_stdap"},
       {"Hstdap", "h_m_stdap"}, {"e_Hstdap", "h_msig_stdap"},
       {"Kstdap", "k_m_stdap"}, {"e_Kstdap", "k_msig_stdap"},
       {"edgeNS", "dist_edge_ns"}, {"edgeEW", "dist_edge_ew"}, {"edge", "dist_edge_flg"},
       {"dup", "dup_src"}, {"use", "use_src"}, {"opt", "a"}, {"Dopt", "dist_opt"},
       {"PAopt", "phi_opt"}, {"Bmag", "b_m_opt"}, {"Rmag", "vr_m_opt"}, {"Nopt", "nopt_mchs"},
       {"extKey", "ext_key"}, {"scanKey", "scan_key"}, {"coaddKey", "coadd_key"},
       {"coadd", "coadd"}}};
  // clang-format on
}

}  // namespace starcat::web
