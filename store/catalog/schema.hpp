// What a catalogue's columns are, and what they mean.
#pragma once

#include <optional>

#include "store/catalog/coverage.hpp"
#include "store/sky/epoch.hpp"
#include "store/table/condition.hpp"

namespace starcat {

// The columns that play each part, by name; empty where none does. Results show the first four as
// id, ra, dec and mag, so a column may bear one of those names only if it has that role.
struct Roles {
  std::string id;       // integer or text; required
  std::string ra, dec;  // float64 ICRS degrees, ra in [0, 360], never null; required
  std::string mag = {};
  std::string pm_ra_cosdec = {}, pm_dec = {};  // mas/yr; both or neither
  std::string parallax = {};                   // mas
};

// What a guide star must satisfy, unless any quality will do.
struct QualityRule {
  Condition condition;
  bool null_passes = false;
};

// A magnitude that the catalogue lacks, read like a column: `base` plus a polynomial in the colour
// `blue` - `red`, which is first clamped to the range of the fit. Null if any of the three is.
struct BandEstimate {
  std::string name;
  std::string base, blue, red;
  double min_color = 0, max_color = 0;
  std::vector<double> coefficients;  // from the constant term up
  std::string description = {};      // says that it is an estimate, and whose
};

// Where a catalogue was fetched from, and whose work it is. Empty for one that was imported.
struct Origin {
  std::string source = {}, url = {}, credit = {}, terms = {};
  friend bool operator==(const Origin&, const Origin&) = default;
};

// A catalogue's names are looked up in memory.
inline constexpr std::uint64_t max_named_rows = 2'000'000;

struct Schema {
  std::vector<ColumnInfo> columns;
  Roles roles;
  std::optional<JulianYear> epoch = {};  // of the positions; no motion is applied without it
  std::string preset = {};
  // Kept uncompressed beside the position, as are the columns that roles, rules and estimates name.
  std::vector<std::string> core_columns = {};
  std::vector<QualityRule> quality = {};
  std::vector<BandEstimate> estimates = {};
  // Those that hold what its objects are called. If there are any, its ids are names too.
  std::vector<std::string> name_columns = {};
  Coverage coverage = {};
  Origin origin = {};
};

// The place of the column with exactly that name.
std::optional<std::uint32_t> find_stored(const Schema& schema, std::string_view name);

// Whether a column may give the epoch of each row's position, by its name or UCD.
enum class EpochColumn : std::uint8_t {
  none,
  plain,      // epoch, which may be that of something else
  reference,  // ref_epoch
};
EpochColumn epoch_column_kind(const ColumnInfo& info);

// Throws bad_request unless names are distinct, and whatever is named is there with a fitting type.
void check_schema(const Schema& schema);

}  // namespace starcat
