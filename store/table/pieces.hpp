// A table whose rows have yet to be put in order. Columns are quickest to read in the order in
// which their rows are stored, and this lets the one copy that sorts them also be the one into a
// message.
#pragma once

#include "store/table/table.hpp"

namespace starcat {

struct Piece {
  Table table;
  std::vector<std::uint32_t> order;  // the rows that are wanted
};

// There is at least one, and all have the same columns.
using Pieces = std::span<const Piece>;

std::size_t rows_in(Pieces pieces);
// Whether the column's values are all that it has: it is not text, and has no flags for nulls.
bool is_plain(Pieces pieces, std::size_t column);
// Writes the 8 bytes of each of a column's numbers, one piece after another.
void gather_numbers(Pieces pieces, std::size_t column, void* into);

Column assemble(Pieces pieces, std::size_t column);
Table assemble(Pieces pieces);

}  // namespace starcat
