// Makes one partition's share of all four parts. Partitions are built side by side.
#pragma once

#include "store/catalog/parts/id_table.hpp"
#include "store/index/builder.hpp"
#include "store/ingest/writer/packed_row.hpp"

namespace starcat {

struct BuiltPartition {
  std::uint32_t rows = 0;
  EncodedPartition index;
  IndexSummary summary;
  std::string core;
  std::string columns;
  std::vector<std::uint64_t> group_offsets;  // into `columns`
  std::vector<IdEntry> ids;
};

BuiltPartition build_partition(std::string packed_rows, Row first_row, const Manifest& manifest);

}  // namespace starcat
