// A user's list of things to cross-match or to guide on.
#pragma once

#include <functional>

#include "store/error.hpp"
#include "store/ingest/input_options.hpp"
#include "store/table/table.hpp"

namespace starcat {

// Where a target was at its own epoch, and how it moves.
struct Track {
  Position position;  // ICRS, with the longitude in [0, 360)
  ProperMotion motion = {NAN, NAN};
  std::optional<JulianYear> epoch = {};

  bool moves() const { return epoch && is_known(motion); }
  Position at(JulianYear when) const {
    return epoch ? moved(position, motion, when.value - epoch->value) : position;
  }
};

// One entry a target in each of the first three, in the file's order.
struct TargetList {
  Table table;  // the file's own columns, untouched
  std::vector<Track> tracks;
  std::vector<std::string> names;  // from the name or id column, else the row's number from 1
  std::vector<std::string> notes;  // sentences for the user, such as which rows were left out
};

// Where a target of some name is, or why that is not known.
struct Resolution {
  Track track;
  std::string problem = {};
};
using NameResolver = std::function<std::vector<Resolution>(const std::vector<std::string>& names)>;

// "-" is standard input. Rows with no position are left out, and a note counts them. Positions in
// the apparent frame are of the options' epoch, or else of `date`, or of now. A list that has
// only names is placed by `resolve`. Throws as `import_catalog` does.
TargetList read_targets(const std::filesystem::path& path, const InputOptions& options = {},
                        std::optional<JulianYear> date = {}, const NameResolver& resolve = {});

namespace ingest {
class InputFile;
// Empty unless the file has names and no positions. `as_table` is why it was refused as having
// both.
std::optional<TargetList> read_named_targets(const InputFile& file, const InputOptions& options,
                                             const NameResolver& resolve, const Error& as_table);
}  // namespace ingest

}  // namespace starcat
