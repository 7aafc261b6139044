// Tycho-2 and Hipparcos (ESA), at VizieR. Their presets have VizieR's names but for a few.
#include "clients/web/tables/archive.hpp"

namespace starcat::web {

// Every star has a RAmdeg here: its position as the preset chose it.
Archive tycho2_archive() {
  using enum Synonym::Prominence;
  // clang-format off
  return {
      "tycho2", "Tycho-2, with its first supplement (Hog et al. 2000; ESA)",
      {{vizier_schema, "I/259/tyc2"}},
      {{"TYC1", "", {4}, principal}, {"TYC2", "", {5}, principal}, {"TYC3", "", {1}, principal},
       {"pflag", "", {1}, minor, "", {}, "''"},
       {"RAmdeg", "", {12, 8}, principal, own_ra},
       {"DEmdeg", "", {12, 8}, principal, own_dec},
       {"pmRA", "", {7, 1}, principal},
       {"pmDE", "", {7, 1}, principal},
       {"e_RAmdeg", "", {3}, minor, "", {}, "60", "mas"},
       {"e_DEmdeg", "", {3}, minor, "", {}, "60", "mas"},
       {"e_pmRA", "", {4, 1}, minor, "", {}, "2.5", "mas/yr"},
       {"e_pmDE", "", {4, 1}, minor, "", {}, "2.5", "mas/yr"},
       {"BTmag", "", {6, 3}, principal, "", {}, "NULL", "mag"},
       {"e_BTmag", "", {5, 3}, minor, "", {}, "0.1", "mag"},
       {"VTmag", "", {6, 3}, principal, "{0}", {"mag"}, "", "mag"},
       {"e_VTmag", "", {5, 3}, minor, "", {}, "0.1", "mag"},
       {"HIP", "", {6}, principal},
       {"RA(ICRS)", "RAdeg", {12, 8}, principal},
       {"DE(ICRS)", "DEdeg", {12, 8}, principal}}};
  // clang-format on
}

Archive hipparcos_archive() {
  using enum Synonym::Prominence;
  // clang-format off
  return {
      "hipparcos", "The Hipparcos main catalogue (ESA 1997)",
      {{vizier_schema, "I/239/hip_main"}},
      {{"HIP", "", {6}, principal}, {"RAhms", "", {}, principal}, {"DEdms", "", {}, principal},
       {"Vmag", "", {5, 2}, principal},
       {"RAICRS", "RAdeg", {12, 8}, principal, own_ra},
       {"DEICRS", "DEdeg", {12, 8}, principal, own_dec},
       {"Plx", "", {7, 2}, principal}, {"pmRA", "", {8, 2}, principal},
       {"pmDE", "", {8, 2}, principal}, {"e_Plx", "", {6, 2}, principal},
       {"B-V", "", {6, 3}, principal}, {"Notes", "", {}, principal}}};
  // clang-format on
}

}  // namespace starcat::web
