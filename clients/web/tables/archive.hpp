// The names under which the archives serve a preset's catalogue. To add one, write a file like
// gaia.cpp and list it in archive.cpp.
#pragma once

#include "clients/web/tables/published.hpp"

namespace starcat::web {

// One quantity. A catalogue may hold it under either name.
struct Synonym {
  enum Prominence : std::uint8_t { minor, principal };

  std::string_view vizier;
  std::string_view native = {};  // at the mission's own archive, if that differs or has it at all
  Format format = {};
  Prominence prominence = minor;
  // If the catalogue lacks it, it is made by this formula out of these others, by VizieR's names.
  std::string_view formula = {};
  std::vector<std::string_view> inputs = {};
  // Failing that, ASU gives this SQL constant with a note, since SCAMP cannot do without.
  std::string_view stand_in = {};
  std::string_view unit = {};  // of what is made, or stands in
};

// These formulas are not SQL, but stand for what every catalogue knows of itself.
inline constexpr std::string_view own_ra = "ra", own_dec = "dec", own_epoch = "epoch";
inline constexpr std::string_view ra_at_2000 = "ra at 2000", dec_at_2000 = "dec at 2000";

struct ArchiveTable {
  std::string_view schema, name;  // the columns have VizieR's names if the schema is VizieR's
  bool is_qualified = false;
  std::optional<JulianYear> epoch = {};  // of that release
};

struct Archive {
  std::string_view preset, title;
  std::vector<ArchiveTable> tables;
  std::vector<Synonym> columns;
};

Archive gaia_archive();
Archive hipparcos_archive();
Archive twomass_archive();
Archive tycho2_archive();
Archive ucac4_archive();

std::span<const Archive> archives();

}  // namespace starcat::web
