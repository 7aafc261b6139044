// What a name or a sentence says of a frame, an equinox and an epoch.
#pragma once

#include "store/sky/source_frame.hpp"

namespace starcat::ingest {

struct FrameWords {
  std::optional<SourceFrame> frame = {};
  bool has_equinox = false;  // and not just a system, as "FK4" is
  bool is_of_date = false;   // which does not say whether the places are mean or apparent
  std::optional<JulianYear> epoch = {};
  std::string doubtful_year = {};  // as written; it may have been meant otherwise than it is taken
  std::string doubtful_word = {};  // of a name; it may mean some frame, as "now" and "topo" may
};

// From words such as "Hours of RA, 1900.0" or "Right ascension (ICRS) at Ep=2016.0".
FrameWords read_frame_words(std::string_view written);

// The same from a column's name, which loses what has been understood: RAh1900 becomes "rah", and
// "Dec (J2000)" stays as it is, but for its letter case.
FrameWords take_frame_words(std::string& name);

// Either may be absent, but not both.
SourceFrame frame_in(std::optional<SourceFrame::System> system, std::optional<SourceFrame> equinox);

// 1855, and 1875, 1900 and so on.
bool is_usual_equinox(double year);

// Those of Hipparcos and Gaia, which are written J2016.0 as if they were equinoxes.
bool is_mission_epoch(double year);

}  // namespace starcat::ingest
