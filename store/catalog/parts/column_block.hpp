// Packs up to a thousand or so values of one column, losslessly.
#pragma once

#include <optional>

#include "store/table/column.hpp"

namespace starcat {

inline constexpr std::size_t max_block_bytes = 256 << 20;  // before compression

// Throws too_large.
void encode_block(const Column& column, std::string& out);
// Empty if the bytes are not a block of that many values of that type.
std::optional<Column> decode_block(std::string_view bytes, ColumnType type, std::size_t rows);

}  // namespace starcat
