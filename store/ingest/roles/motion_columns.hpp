// Which columns give motion and parallax, and in what units. Whatever is in doubt is left unused,
// and a note names the flag that settles it.
#pragma once

#include "store/ingest/roles/position_columns.hpp"

namespace starcat::ingest {

struct Measure {
  std::size_t place = 0;
  double mas = 1;  // in one of the column's units; a year, for a motion
};

struct MotionColumns {
  Measure ra, dec;
  bool lacks_cosdec = false;
  std::optional<SourceFrame> frame = {};  // of its axes, if they are not those of the position
  bool turns = false;  // whether those axes, in any of the first rows, are not those of ICRS
  std::string why = {};
};

std::optional<MotionColumns> find_motion(const Sample& sample, const PositionColumns& position,
                                         const InputOptions& options,
                                         std::vector<std::string>& notes);

std::optional<Measure> find_parallax(const Sample& sample, const std::string& chosen);

}  // namespace starcat::ingest
