// Which columns give motion and parallax, in what units, and the epoch from which motion runs.
// Whatever is in doubt is left unused, and a note names the flag that settles it.
#pragma once

#include "store/ingest/import.hpp"
#include "store/ingest/position_reader.hpp"

namespace starcat::ingest {

struct Measure {
  std::size_t place = 0;
  double mas = 1;  // in one of the column's units; a year, for a motion
};

struct MotionColumns {
  Measure ra, dec;
  bool lacks_cosdec = false;
};

struct Epoch {
  JulianYear year;
  std::string source;  // for the user: "--epoch", "the header"...
  Place column = {};   // each row's own, from which it is moved to `year`
};

std::optional<MotionColumns> find_motion(const Sample& sample, const PositionReader& positions,
                                         const ImportOptions& options,
                                         std::vector<std::string>& notes);

std::optional<Measure> find_parallax(const Sample& sample, const std::string& chosen);

std::optional<Epoch> find_epoch(const Sample& sample, const PositionColumns& position,
                                std::optional<JulianYear> chosen, bool has_motion);

// Empty for a blank cell. Throws unless the cell is a year or a date.
std::optional<JulianYear> epoch_in(const Column& column, std::size_t row);

}  // namespace starcat::ingest
