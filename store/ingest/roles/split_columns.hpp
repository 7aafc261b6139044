// Coordinates that are spread over several columns: sign, hours or degrees, minutes and seconds.
#pragma once

#include "store/ingest/roles/position_columns.hpp"

namespace starcat::ingest {

// Given RAh, finds RAm and RAs too; given DEd, finds DE-, DEm and DEs. Else the one column.
Coordinate with_siblings(const Table& table, std::size_t leading);

// Whether most of its values are whole hours or degrees: 5, -00, n40.
bool holds_whole_degrees(const Column& column);

// Whether it has values, and none but +, -, N and S.
bool holds_signs(const Column& column);

// The column that signs an unsigned latitude, by its name or by standing next to it.
Place find_sign(const Sample& sample, const PositionColumns& position);

// A lone dash reads as null unless its column is known to be text. These may be columns of signs.
std::vector<std::string> possible_sign_columns(const Table& table);

// Throws bad_input if a coordinate that no flag chose looks like the first of several columns.
void refuse_loose_minutes(const Sample& sample, const PositionColumns& position,
                          const InputOptions& options);

}  // namespace starcat::ingest
