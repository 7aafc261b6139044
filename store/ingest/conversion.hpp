// From the columns that a file has to those that a Schema promises.
#pragma once

#include <set>

#include "store/ingest/kept_rows.hpp"
#include "store/ingest/rows/motion_reader.hpp"

namespace starcat::ingest {

// A column that a role needs as reals in one unit. The input's serves if it is in that unit, and is
// otherwise kept as it is, beside a new one.
struct RoleColumn {
  std::size_t source = 0, result = 0;
  double factor = 1;
};

// What is done to every batch. Places count the input's columns, and then `added`.
struct Conversion {
  PositionReader positions;
  MotionReader motions;
  std::vector<ColumnInfo> added = {};
  Place id = {};
  bool numbers_rows = false;  // then `id` is added, and left for the caller to fill
  std::size_t ra = 0, dec = 0;
  std::optional<RoleColumn> mag = {}, pm_ra = {}, pm_dec = {}, parallax = {};
  std::set<std::size_t> bands = {};      // those from which the preset estimates others
  std::vector<std::size_t> stored = {};  // the schema's columns
  Coverage cut = {};
};

// Pan-STARRS and others write -999 for no magnitude, which would outshine every star.
inline constexpr double impossibly_bright_mag = -99;

struct Converted {
  Table rows;  // lacks the first column if that is to be row numbers
  KeptRows kept;
  std::vector<Spelling> spellings;  // by place
  std::uint64_t rows_moved = 0;     // from an epoch of their own to the catalogue's
  std::uint64_t magnitudes_nulled = 0, motions_nulled = 0;
  bool rules_out_hours = false;
  double south_deg = 90, north_deg = -90;  // of all its stars, if there is a cut
};

// Safe to call from many threads. A plain batch's columns are moved, not copied.
Converted convert(const Conversion& conversion, Batch batch);

}  // namespace starcat::ingest
