// When the stars were where the file puts them.
#pragma once

#include "store/ingest/roles/motion_columns.hpp"

namespace starcat::ingest {

// A catalogue has one epoch, whereas each target of a list may keep its own.
enum class Purpose : std::uint8_t { catalog, targets };

// The flag that gives the file's epoch.
std::string_view epoch_flag(Purpose purpose);

struct Epoch {
  JulianYear year;
  std::string source;       // for the user: "--epoch", "the header"...
  Place column = {};        // each row's own
  bool is_equinox = false;  // each row's own is its equinox
};

// Whatever else looks like an epoch, and differs, is named in a note.
std::optional<Epoch> find_epoch(const Sample& sample, const PositionColumns& position,
                                const std::optional<MotionColumns>& motion,
                                const InputOptions& options, Purpose purpose,
                                std::vector<std::string>& notes);

// Empty for a blank cell, or a stand-in such as 0 or 9999. Throws unless the cell is a year or a
// date.
std::optional<JulianYear> epoch_in(const Column& column, std::size_t row);

}  // namespace starcat::ingest
