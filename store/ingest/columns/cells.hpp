// Values of columns whose type is not what their role needs.
#pragma once

#include <optional>

#include "store/table/column.hpp"

namespace starcat::ingest {

// A text cell without blanks at either end, and with a point for a decimal comma.
std::string tidy_text(const Column& column, std::size_t row);

// A finite decimal number, whose sign may be detached or U+2212.
std::optional<double> parse_decimal(std::string_view text);

// Null, or text that stands for a missing number, such as "--".
bool is_blank(const Column& column, std::size_t row);
bool has_values(const Column& column);

// NaN for a blank cell. Throws bad_input, naming column and value, if it is no finite number.
double number_in(const Column& column, std::size_t row);

// One part of a sexagesimal angle, which may have its mark or its hemisphere: 30', 5h, s00, 40N.
std::optional<double> parse_angle_part(std::string_view text, bool is_leading);

// Whether at least half of the values are numbers, so that a stray word is the row's fault.
bool is_numeric(const Column& column);

}  // namespace starcat::ingest
