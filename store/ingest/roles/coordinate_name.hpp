// What a column's name and UCD say of it as a coordinate.
#pragma once

#include "store/ingest/roles/stated_frame.hpp"

namespace starcat::ingest {

enum class Axis : std::uint8_t { longitude, latitude };

// From the weakest to the strongest.
enum class Evidence : std::uint8_t {
  look,        // of the values alone
  stem,        // ra_target
  vague_name,  // alpha, b
  ucd,
  name,  // RAJ2000
  main_ucd,
  preset,
  dated_result,  // ra, with the main UCD and an epoch, as starcat writes it
};

struct CoordinateName {
  Axis axis = Axis::longitude;
  Frame frame = Frame::icrs;  // icrs stands for any equatorial one
  Evidence evidence = Evidence::name;
  std::optional<double> unit_deg = {};
  std::optional<SourceFrame> equinox = {};  // if the name tells
  std::string rest = {};  // what else is in the name; it is the same for both of a pair
};

std::optional<CoordinateName> read_coordinate_name(const ColumnInfo& info);

// For a column that is named as holding both coordinates, such as "coord1 (Gal,J2000/2000)".
std::optional<CoordinateName> read_position_name(const ColumnInfo& info);

}  // namespace starcat::ingest
