// UCAC4 (Zacharias et al. 2013), at VizieR.
#include "clients/web/tables/archive.hpp"

namespace starcat::web {

// The zones' positions are at epoch 2000, which therefore stands in for the mean epochs.
Archive ucac4_archive() {
  using enum Synonym::Prominence;
  // clang-format off
  return {
      "ucac4", "UCAC4 (Zacharias et al. 2013; US Naval Observatory)",
      {{vizier_schema, "I/322A/out"}},
      {{"UCAC4", "", {}, principal},
       {"RAJ2000", "", {11, 7}, principal, own_ra},
       {"DEJ2000", "", {11, 7}, principal, own_dec},
       {"ePos", "", {4}, minor, "", {}, "50", "mas"},
       {"EpRA", "", {7, 2}, minor, "", {}, "2000.0", "yr"},
       {"EpDE", "", {7, 2}, minor, "", {}, "2000.0", "yr"},
       {"f.mag", "fmag", {6, 3}, principal}, {"a.mag", "amag", {6, 3}},
       {"e_a.mag", "", {5, 2}, minor, "", {}, "0.1", "mag"},
       {"of", "objt", {1}, principal}, {"db", "cdf", {2}, principal},
       {"Na", "", {2}, minor, "", {}, "2"},
       {"pmRA", "", {8, 1}, principal}, {"pmDE", "pmdec", {8, 1}, principal},
       {"e_pmRA", "", {4, 1}, minor, "", {}, "4.0", "mas/yr"},
       {"e_pmDE", "", {4, 1}, minor, "", {}, "4.0", "mas/yr"},
       {"2Mkey", "pts_key", {10}},
       {"Jmag", "", {6, 3}, principal}, {"Hmag", "", {6, 3}}, {"Kmag", "", {6, 3}, principal},
       {"Bmag", "", {6, 3}, principal}, {"Vmag", "", {6, 3}, principal}, {"gmag", "", {6, 3}},
       {"rmag", "", {6, 3}, principal}, {"imag", "", {6, 3}, principal}}};
  // clang-format on
}

}  // namespace starcat::web
