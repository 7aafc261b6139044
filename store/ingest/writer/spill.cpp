#include "store/ingest/writer/spill.hpp"

namespace starcat {
namespace {

// Only whole blocks of the file system can be given back.
std::uint64_t in_whole_blocks(std::uint64_t bytes) { return (bytes + 4095) / 4096 * 4096; }

}  // namespace

Spill::Spill(std::filesystem::path directory, std::size_t memory_bytes)
    : directory_(std::move(directory)),
      chunk_bytes_(in_whole_blocks(memory_bytes / buckets)),
      buckets_(buckets) {}

void Spill::write_out(Bucket& bucket) {
  if (bucket.held.empty()) return;
  if (!file_) file_.emplace(File::scratch(directory_));
  file_->write(end_, bucket.held);
  bucket.written.push_back({end_, bucket.held.size()});
  end_ += in_whole_blocks(bucket.held.size());
  bucket.held.clear();
}

void Spill::drain(std::size_t bucket, const std::function<void(std::string_view)>& take) {
  const Bucket from = std::move(buckets_[bucket]);
  buckets_[bucket] = {};
  constexpr std::size_t lead = 64;
  std::string chunk;
  std::size_t announced = 0;
  for (std::size_t i = 0; i < from.written.size(); ++i) {
    for (; announced < std::min(i + lead, from.written.size()); ++announced) {
      file_->expect_read(from.written[announced].offset, from.written[announced].size);
    }
    const auto [offset, size] = from.written[i];
    chunk.resize(size);
    file_->read(offset, chunk.data(), size);
    file_->discard(offset, in_whole_blocks(size));
    take(chunk);
  }
  if (!from.held.empty()) take(from.held);
}

void Spill::release_memory() {
  for (Bucket& bucket : buckets_) {
    write_out(bucket);
    bucket.held.shrink_to_fit();
  }
}

}  // namespace starcat
