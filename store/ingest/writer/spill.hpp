#pragma once

#include <functional>
#include <string>
#include <vector>

#include "store/catalog/file.hpp"

namespace starcat {

// 256 buckets of records that overflow into one nameless file. A small import never touches the
// disk, and a large one gets the space back as each bucket is drained.
class Spill {
 public:
  static constexpr std::size_t buckets = 256;

  // About `memory_bytes` are held before anything is written.
  Spill(std::filesystem::path directory, std::size_t memory_bytes);

  void add(std::size_t bucket, std::string_view record) {
    Bucket& to = buckets_[bucket];
    if (to.held.size() + record.size() > chunk_bytes_) write_out(to);
    to.held += record;
    to.bytes += record.size();
  }
  std::uint64_t bytes(std::size_t bucket) const { return buckets_[bucket].bytes; }

  // Hands over a bucket in chunks of whole records, in the order added, and forgets it.
  void drain(std::size_t bucket, const std::function<void(std::string_view)>& take);
  // Moves all that is held to the disk.
  void release_memory();

 private:
  struct Extent {
    std::uint64_t offset, size;
  };
  struct Bucket {
    std::vector<Extent> written;
    std::string held;
    std::uint64_t bytes = 0;
  };
  void write_out(Bucket& bucket);

  std::filesystem::path directory_;
  std::size_t chunk_bytes_;
  std::optional<File> file_;
  std::uint64_t end_ = 0;
  std::vector<Bucket> buckets_;
};

}  // namespace starcat
