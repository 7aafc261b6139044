// What a column's name and UCD say of it as a coordinate.
#pragma once

#include "store/ingest/roles/position_columns.hpp"

namespace starcat::ingest {

enum class Axis : std::uint8_t { longitude, latitude };

// From the weakest to the strongest.
enum class Evidence : std::uint8_t {
  stem,        // ra_target
  vague_name,  // alpha, b
  ucd,
  name,  // RAJ2000
  main_ucd,
  preset,
};

struct CoordinateName {
  Axis axis = Axis::longitude;
  Frame frame = Frame::icrs;  // icrs stands for any equatorial one
  Evidence evidence = Evidence::name;
  CoordinateUnit unit = CoordinateUnit::usual;
  std::string equinox = {};  // "2000", "1950"..., if the name tells
  std::string rest = {};     // what else is in the name; it is the same for both of a pair
};

std::optional<CoordinateName> read_coordinate_name(const ColumnInfo& info);

}  // namespace starcat::ingest
