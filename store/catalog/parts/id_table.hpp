// The ids part: for each row that has an id, 32 bits of its hash above its row number, sorted. The
// id itself is not repeated; whoever looks one up compares it with the row's.
#pragma once

#include "store/catalog/parts/part_file.hpp"

namespace starcat {

using IdEntry = std::uint64_t;

// Of a value that is not null.
IdEntry id_entry(const Column& ids, std::size_t index, Row row);

// The rows whose ids hash as that value does, ascending.
std::vector<Row> rows_with_hash_of(const PartFile& file, const Column& ids, std::size_t index);

}  // namespace starcat
