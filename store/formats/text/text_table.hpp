// The rows of every text format. A format's own file reads the header, and describes the rest here.
#pragma once

#include "store/formats/decoding/text.hpp"
#include "store/formats/reader.hpp"
#include "store/formats/text/dialect.hpp"

namespace starcat::formats {

struct TextFormat {
  std::vector<TextColumn> columns;
  Dialect dialect;
  // Splits a line, or mends what the dialect made of it. Returns what is wrong with it, if
  // anything. A line left with no cells is passed over.
  std::function<std::string(std::string_view line, Cells& cells)> split;
  bool decimal_comma = false;
  bool strict = false;          // a value of the wrong kind makes a bad row, not a wider column
  std::string header_record;    // skipped where it comes again, as in files joined by cat
  std::string next_table;       // the start of a line that ends this table
  std::size_t hidden_rows = 0;  // by count_hidden_rows, in the lines above the first row
};

// For a format whose `split` does all the work.
constexpr Dialect whole_lines = {.delimiter = '\n', .quotes = false, .comments = false};

// The characters of a line from `first` up to `last`, counted from 0.
struct Span {
  std::size_t first = 0, last = 0;
};
// A line may stop short. Spans that follow one another cost one pass over it.
void split_fixed(std::string_view line, std::span<const Span> spans, Cells& cells);
TextFormat fixed_width_format(std::vector<TextColumn> columns, std::vector<Span> spans);

// The comments among `lines` that look like rows: "#1,10.5,41.25" may be a target called #1.
std::size_t count_hidden_rows(const TextFormat& format, std::string_view lines);

Batch parse_any_rows(const TextFormat& format, std::string_view rows, std::uint64_t first_line);

// `text` stands at the first row. The header's file and columns are filled in.
std::unique_ptr<TableReader> read_text_rows(Text text, TextFormat format, TableHeader header,
                                            const ReadOptions& options);

}  // namespace starcat::formats
