// What a file says of the frame and the epoch of a column: in its name, in words, or in keywords.
#pragma once

#include "store/ingest/input.hpp"

namespace starcat::ingest {

struct FrameWords {
  std::optional<SourceFrame> frame = {};
  bool has_equinox = false;  // and not just a system, as "FK4" is
  std::optional<JulianYear> epoch = {};
  std::string doubtful_year = {};  // as written; it may have been meant otherwise than it is taken
};

// From words such as "Hours of RA, 1900.0" or "Right ascension (ICRS) at Ep=2016.0".
FrameWords read_frame_words(std::string_view text);

// The same from a column's name, which loses what has been understood: RAh1900 becomes "rah", and
// "Dec (J2000)" stays as it is, but for its letter case.
FrameWords take_frame_words(std::string& name);

// 1855, and 1875, 1900 and so on.
bool is_usual_equinox(double year);

struct StatedFrame {
  std::optional<SourceFrame> frame = {};
  std::string source = {};         // "its name", "the header"...
  std::string unconvertible = {};  // what is stated, if it is no frame that is known
  bool is_own = false;             // said of this column, and not of the whole table
  std::vector<std::string> doubts = {};
};

// Weighs the names and descriptions of a coordinate's columns, then the keywords. Whatever is
// overruled or uncertain is among the doubts.
StatedFrame stated_frame(const Sample& sample, std::span<const std::size_t> places);

}  // namespace starcat::ingest
