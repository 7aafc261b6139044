// Columns that a ruled line marks out, as in astropy's fixed_width_two_line and rst:
//       name     ra
//   -------- ------
//   Sirius A 101.29
#pragma once

#include "store/formats/text/text_table.hpp"

namespace starcat::formats {

constexpr Dialect ruled_lines = {.delimiter = whole_lines.delimiter, .quotes = false};

// The runs of the first rule near the top of `lines` that has several. Empty if there is none.
std::vector<Span> find_ruled_spans(std::string_view lines);

// Returns whether the line keeps to the spans, with only blanks between them.
bool split_ruled(std::string_view line, std::span<const Span> spans, Cells& cells);

// Whether the first lines all do, but for rules and comments.
bool keep_to_spans(std::string_view lines, std::span<const Span> spans);

}  // namespace starcat::formats
