#pragma once

#include "store/catalog/change.hpp"
#include "store/ingest/writer/partition.hpp"
#include "store/ingest/writer/spill.hpp"

namespace starcat {

// Streams partitions, in order, into the four files of a generation.
class PartsWriter {
 public:
  // Records each part's place in the manifest, whose generation is set. Making one early finds an
  // unusable tablespace before any row is read.
  PartsWriter(Change& change, Manifest& manifest, const Placement& placement,
              std::size_t sort_bytes);

  void add(const BuiltPartition& partition);
  // Ends and syncs each file, and records their sizes and fingerprint. `tick` is called often, and
  // may throw.
  void commit(Manifest& manifest, const std::function<void()>& tick);

 private:
  std::map<Part, PartWriter> files_;
  std::vector<ZRange> z_ranges_;
  IndexSummary summary_;
  std::vector<std::uint64_t> group_offsets_;
  Spill ids_;
};

}  // namespace starcat
