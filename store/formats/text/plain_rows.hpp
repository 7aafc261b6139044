// A short cut for the rows of large catalogues: one delimiter, no quotes, and nothing amiss.
#pragma once

#include "store/formats/text/text_table.hpp"

namespace starcat::formats {

// Gives exactly what parse_any_rows would, or nothing if the rows are not that plain.
std::optional<Batch> parse_plain_rows(const TextFormat& format, std::string_view rows,
                                      std::uint64_t first_line);

}  // namespace starcat::formats
