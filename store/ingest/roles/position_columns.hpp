// Where a table keeps its positions, and how they are written.
#pragma once

#include "store/ingest/input.hpp"

namespace starcat::ingest {

struct Coordinate {
  std::vector<std::size_t> parts;  // the whole, or hours or degrees, minutes and perhaps seconds
  Place sign = {};
  // With none, a single number is degrees and a sexagesimal right ascension is hours.
  std::optional<double> unit_deg = {};
  int packed_digits = 0;  // before the point: 6 in 061500.0, 4 in 0615.0, and 2 in 06.1500

  bool uses(std::size_t place) const;
};

struct PositionColumns {
  Coordinate lon, lat;
  SourceFrame frame = {};
  Place equinox = {};  // gives each row's frame, where it is not blank
  std::string why = {};
  // A note that is due at the end, unless the rest of the file has an RA that is too large for
  // hours.
  std::string range_doubt = {};

  bool share_a_cell() const { return lon.parts == lat.parts; }
  bool uses(std::size_t place) const;
};

// By the user's flags; else by the preset, UCDs, names, units, descriptions and values, checked
// against any other position in the table. Doubts go to `notes`. Throws bad_input, naming the flag
// that settles the matter.
PositionColumns find_position(const Sample& sample, const InputOptions& options,
                              std::vector<std::string>& notes);

// Whether these rows end the position's `range_doubt`.
bool rules_out_hours(const PositionColumns& position, const Table& rows);

// Whether any columns are named as a position, or look like one.
bool shows_position(const Sample& sample);

// The frames of the first rows, each once, in the order in which they come.
std::vector<SourceFrame> frames_in(const Sample& sample, const PositionColumns& position);

// "DE- DEd DEm", and "RAh RAm, DE- DEd DEm".
// One column of numbers, whose unit nothing states.
bool is_bare_number(const Sample& sample, const Coordinate& coordinate);

std::string names_of(const Coordinate& coordinate, const Sample& sample);
std::string names_of(const PositionColumns& position, const Sample& sample);
// "RAJ2000, DEJ2000 (degrees, icrs)".
std::string describe(const PositionColumns& position, const Sample& sample);

}  // namespace starcat::ingest
