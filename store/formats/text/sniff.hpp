// Tells how delimited text is laid out from its first lines.
#pragma once

#include <optional>

#include "store/formats/text/text_table.hpp"

namespace starcat::formats {

struct Sniffed {
  Dialect dialect;
  std::vector<Span> spans;         // if the columns are known by their places
  bool is_ruled = true;            // a ruled line gives those, and not the rows alone
  std::vector<std::string> names;  // one a column; all empty if there is no header
  std::vector<std::string> units;  // may be fewer
  bool has_header = false;
  std::string header_record;
  std::size_t title_rows = 0;
  std::size_t data_offset = 0;  // in bytes
  bool decimal_comma = false;
  bool names_lead = false;  // between blanks, each row is a name, a position, and perhaps more
  // In blank-delimited text, the first of two columns that are each three words: 05 35 17.3.
  std::optional<std::size_t> sexagesimal_pair;
};

// `comments` are the lines that came before `lines`; the last of them may be the header.
Sniffed sniff(std::string_view comments, std::string_view lines, std::optional<char> delimiter);

// Whether a heading is that of a right ascension, or the like.
bool names_longitude(std::string_view name);

// The unit in a heading such as "RA (deg)" or "pmra [mas/yr]", if any.
std::string_view unit_in(std::string_view heading);

}  // namespace starcat::formats
