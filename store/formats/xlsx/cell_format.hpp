// A spreadsheet holds 05:35:17 as a fraction of a day, and 007 as 7. Only the cell's number format
// tells what was typed.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace starcat::formats {

struct CellFormat {
  enum class Kind : std::uint8_t { number, clock, date };
  Kind kind = Kind::number;
  int least_digits = 0;  // before the point
};

// From a code such as "[h]:mm:ss.0", or the number of a built-in one (ECMA-376 part 1, 18.8.30).
CellFormat format_of_code(std::string_view code);
CellFormat built_in_format(int number);

// With every digit that the value has, whatever the format would show. Dates are as in ISO 8601,
// and their days count from 1904 or else from 1900.
std::string spell_cell(double value, CellFormat format, bool from_1904);

}  // namespace starcat::formats
