#include "clients/web/tables/archive.hpp"

namespace starcat::web {

std::span<const Archive> archives() {
  static const Archive all[] = {gaia_archive(), twomass_archive(), tycho2_archive(),
                                hipparcos_archive(), ucac4_archive()};
  return all;
}

}  // namespace starcat::web
