// Where a table keeps its positions, and how they are written.
#pragma once

#include "store/ingest/input.hpp"

namespace starcat::ingest {

// `usual` is degrees for a single number, and hours for a sexagesimal right ascension.
enum class CoordinateUnit : std::uint8_t { usual, degrees, hours, radians };

struct Coordinate {
  std::vector<std::size_t> parts;  // the whole, or hours or degrees, minutes and perhaps seconds
  Place sign = {};
  CoordinateUnit unit = CoordinateUnit::usual;
};

struct PositionColumns {
  Coordinate lon, lat;
  Frame frame = Frame::icrs;
  Place equinox = {};  // gives each row's frame, where it is not blank

  bool share_a_cell() const { return lon.parts == lat.parts; }
  bool uses(std::size_t place) const;
};

// By the user's flags, the preset, UCDs, names and last the look of the values. Doubts go to
// `notes`. Throws bad_input, naming the flag that settles the matter.
PositionColumns find_position(const Sample& sample, const InputOptions& options,
                              std::vector<std::string>& notes);

// Whether any columns are named as a position, or look like one.
bool shows_position(const Sample& sample);

// "RAJ2000, DEJ2000 (degrees, icrs)".
std::string describe(const PositionColumns& position, const Sample& sample);

// The frame that "2000.0", "B1950" or "APP" stands for; empty for any other equinox.
std::optional<Frame> frame_of_equinox(std::string_view text);

}  // namespace starcat::ingest
