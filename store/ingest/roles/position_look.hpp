// What the values of columns say of them as coordinates.
#pragma once

#include <functional>

#include "store/ingest/roles/position_columns.hpp"

namespace starcat::ingest {

// Tries the first hundred cells that are not blank. One fails by throwing an Error, too.
struct RowCount {
  int passes = 0, fails = 0;
};
RowCount count_rows(const Column& column, const std::function<bool(std::size_t row)>& test);
bool mostly(const Column& column, const std::function<bool(std::size_t row)>& test);

// As `coordinate_halves`, but also of a designation such as J06150012+2030005.
std::optional<std::pair<std::string, std::string>> split_coordinates(std::string_view text);
// Whether the cells have two such halves, though perhaps packed ones.
bool holds_both(const Column& column);

// Columns whose values look like coordinates: both in one cell, or a sexagesimal pair. In a file
// with no header, also six numbers in a row or two columns of reals.
std::optional<PositionColumns> position_by_look(const Sample& sample);

// Coordinates that are too large for degrees. Read as text, they keep the zeros of 061500.
std::vector<std::string> possible_packed_columns(const Table& table);
// Sets `packed_digits`, and returns true, if the values are hhmmss or hhmm, and ddmmss or ddmm.
bool take_as_packed(const Sample& sample, PositionColumns& position);
// The same where the headings say so, as "RA (hhmmss)" and "Dec (dd.mmss)" do.
bool take_as_labelled_packed(const Sample& sample, PositionColumns& position);

}  // namespace starcat::ingest
