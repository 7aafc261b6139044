// OpenNGC (Mattia Verga; CC BY-SA 4.0): the NGC and IC objects, and in its addendum others that
// have well-known names.
#include "store/ingest/columns/names.hpp"
#include "store/ingest/presets/preset.hpp"

namespace starcat::ingest {
namespace {

bool is_openngc_table(const Table& rows) {
  return rows.find("Name") != nullptr && rows.find("Common names") != nullptr &&
         rows.find("OpenNGC notes") != nullptr && rows.find("V-Mag") != nullptr;
}

std::vector<Column> derive_openngc(const Table& rows) {
  if (!is_openngc_table(rows)) return {};
  return {first_magnitude(rows, "V-Mag|B-Mag")};
}

}  // namespace

Preset openngc_preset() {
  return {
      .name = "openngc",
      .file_patterns = "NGC.csv|NGC.csv.gz|addendum.csv|addendum.csv.gz",
      .recognizes = is_openngc_table,
      .derive = derive_openngc,
      // It gives no epoch for its motions, which are slight beside the objects' sizes.
      .roles = {.id = "Name", .ra = "RA", .dec = "Dec", .pm_dec = std::string(no_column)},
      // The columns NGC and IC only refer to other rows.
      .name_columns = {"M", "Common names", "Identifiers"},
  };
}

}  // namespace starcat::ingest
