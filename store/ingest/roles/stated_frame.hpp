// What a file says of the frame and the epoch of a column: in its name, in words, or in keywords.
#pragma once

#include "store/ingest/columns/frame_words.hpp"
#include "store/ingest/input.hpp"

namespace starcat::ingest {

struct StatedFrame {
  std::optional<SourceFrame> frame = {};
  std::string source = {};         // "its name", "the header"...
  std::string unconvertible = {};  // what is stated, if it is no frame that is known
  std::string other_system = {};   // the header's, if it is none of the equator's
  bool is_own = false;             // said of this column, and not of the whole table
  std::vector<std::string> doubts = {};
};

// Weighs the names and descriptions of a coordinate's columns, then the keywords. Whatever is
// overruled or uncertain is among the doubts.
StatedFrame stated_frame(const Sample& sample, std::span<const std::size_t> places);

// What titles and comments say, which need not be about any one column.
struct RemarkedFrame {
  std::optional<SourceFrame> frame = {};  // the first that is not ICRS
  bool is_plain = false;                  // it is said of positions, and nothing else is
  std::optional<JulianYear> epoch = {};
};
RemarkedFrame remarked_frame(const TableHeader& header);

}  // namespace starcat::ingest
