// Every position that a table may hold, in order of merit.
#pragma once

#include "store/ingest/roles/coordinate_name.hpp"
#include "store/ingest/roles/position_columns.hpp"

namespace starcat::ingest {

struct PositionCandidate {
  PositionColumns columns;
  CoordinateName name;  // the longitude's
  Evidence evidence = Evidence::look;
  StatedFrame stated = {};
  bool sign_is_guessed = false;
  bool radians_are_shared = false;  // only one of the two says so
  bool is_confirmed = false;        // by another position, whose unit is beyond doubt
  std::string fault = {};           // what is wrong with most of its first values, if anything
};

// The first is the user's, if flags name it. Each has its `why`. Throws bad_request for a flag
// that is wrong.
std::vector<PositionCandidate> rank_positions(const Sample& sample, const InputOptions& options);

}  // namespace starcat::ingest
