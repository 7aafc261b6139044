// From a column of text cells to a typed column.
#pragma once

#include <algorithm>

#include "store/formats/reader.hpp"

namespace starcat::formats {

using Cells = std::vector<std::string_view>;  // trimmed

struct TextColumn {
  ColumnInfo info;
  bool declared = false;                       // whether the file gives the type
  std::string null_text = {};                  // besides the usual spellings
  ColumnType narrowest = ColumnType::boolean;  // what cells elsewhere in the file call for

  ColumnType least_type() const { return declared ? std::max(info.type, narrowest) : narrowest; }
};

// The column has its declared type if every cell fits that, and otherwise the narrowest type that
// loses nothing.
Column convert_cells(const TextColumn& column, const Cells& cells, bool decimal_comma = false);

// What became of the cells in the column that convert_cells made of them.
Spelling spelling_of(const TextColumn& column, const Cells& cells, const Column& converted);

// As float32 if the column is declared so and the values fit, else as float64.
Column column_of_reals(const TextColumn& column, std::vector<double> values);

// A yes or a no as VOTable and FITS spell them: T, F, 1, 0, true, false.
bool is_true_word(std::string_view text);
bool is_false_word(std::string_view text);

}  // namespace starcat::formats
