#include "store/ingest/writer/parts_writer.hpp"

#include <numeric>

#include "store/invariant.hpp"

namespace starcat {
namespace {

constexpr int bucket_shift = 56;

// Of entries that share their top byte. The next two bytes of a hash deal them almost into place.
std::vector<IdEntry> sorted(const std::vector<IdEntry>& entries) {
  const int bits = std::min(16, static_cast<int>(std::bit_width(entries.size())));
  const auto digit = [&](IdEntry entry) {
    return entry >> (bucket_shift - bits) & ((1U << bits) - 1);
  };
  std::vector<std::uint32_t> ends((1U << bits) + 1);
  for (const IdEntry entry : entries) ++ends[digit(entry) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<IdEntry> result(entries.size());
  for (const IdEntry entry : entries) result[ends[digit(entry)]++] = entry;
  std::uint32_t begin = 0;
  for (const std::uint32_t end : ends) {
    if (end > begin + 1) std::sort(result.begin() + begin, result.begin() + end);
    begin = end;
  }
  STARCAT_ASSERT(std::ranges::is_sorted(result));
  return result;
}

std::string tablespace_of(const Placement& placement, Part part) {
  const auto placed = placement.find(part);
  return placed == placement.end() ? default_tablespace : placed->second;
}

std::map<Part, PartWriter> open_parts(Change& change, Manifest& manifest,
                                      const Placement& placement) {
  std::map<Part, PartWriter> files;
  for (const Part part : all_parts) {
    files.try_emplace(part, change.place(manifest, part, tablespace_of(placement, part)), part,
                      manifest.generation);
  }
  return files;
}

}  // namespace

PartsWriter::PartsWriter(Change& change, Manifest& manifest, const Placement& placement,
                         std::size_t sort_bytes)
    : files_(open_parts(change, manifest, placement)),
      ids_(manifest.parts.at(Part::ids).directory, sort_bytes / 4) {}

void PartsWriter::add(const BuiltPartition& partition) {
  files_.at(Part::index).append(partition.index.bytes);
  z_ranges_.push_back(partition.index.z_range);
  summary_.add(partition.summary);
  files_.at(Part::core).append(partition.core);
  PartWriter& columns = files_.at(Part::columns);
  for (const std::uint64_t offset : partition.group_offsets) {
    group_offsets_.push_back(columns.contents_size() + offset);
  }
  columns.append(partition.columns);
  for (const IdEntry& entry : partition.ids) ids_.add(entry >> bucket_shift, bytes_of_value(entry));
}

void PartsWriter::commit(Manifest& manifest, const std::function<void()>& tick) {
  files_.at(Part::index).append(bytes_of_all(z_ranges_));
  files_.at(Part::index).append(bytes_of_value(summary_));
  files_.at(Part::columns).append(bytes_of_all(group_offsets_));
  std::vector<IdEntry> entries;
  for (std::size_t bucket = 0; bucket < Spill::buckets; ++bucket) {
    tick();
    entries.resize(ids_.bytes(bucket) / sizeof(IdEntry));
    auto* at = reinterpret_cast<char*>(entries.data());
    ids_.drain(bucket, [&](std::string_view chunk) { at += chunk.copy(at, chunk.size()); });
    files_.at(Part::ids).append(bytes_of_all(sorted(entries)));
  }
  std::vector<std::uint64_t> contents;
  for (auto& [part, file] : files_) {
    manifest.parts.at(part).bytes = file.commit();
    contents.push_back(file.contents_hash());
  }
  manifest.fingerprint = fingerprint_of(manifest, contents);
}

}  // namespace starcat
