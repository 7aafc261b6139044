// Columns that only their alignment marks out, whose values may hold blanks or be missing:
//   name        ra          dec        mag
//   Star A 7    01:00:00.0  +10:00:00
//   Vega        18:36:56.3  +38:47:01  0.0
#pragma once

#include "store/formats/text/sniff.hpp"

namespace starcat::formats {

// Where each word of the line stands, in characters.
std::vector<Span> word_spans(std::string_view line);

// Gives each word to the span that it overlaps most, or else lies nearest to. Returns whether no
// word overlaps two. The spans ascend.
bool split_aligned(std::string_view line, std::span<const Span> spans, Cells& cells);

// Makes one cell of several, which lie in one line.
void join_cells(Cells& cells, std::size_t first, std::size_t count);

// Where nothing lines up, the words of a line before its position are still its name. Makes them
// one cell, and returns whether there are such.
bool join_leading_name(std::string_view line, Cells& cells);

// Whether it has too many numbers, or too fine ones, to be a title.
bool resembles_row(std::string_view line);

// Empty unless the first rows line up. The arguments are those of `sniff`.
std::optional<Sniffed> sniff_aligned(std::string_view comments, std::string_view lines);

}  // namespace starcat::formats
