#include "store/catalog/parts/part_file.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <xxhash.h>

#include <future>
#include <thread>

#include "store/catalog/parts/bytes.hpp"
#include "store/error.hpp"

namespace starcat {
namespace {

struct PartHeader {
  std::array<char, 8> magic{'s', 't', 'a', 'r', 'c', 'a', 't', '\0'};
  std::uint32_t version = format_version;
  std::uint32_t part = 0;
  std::uint64_t generation = 0;
  std::array<std::uint64_t, 5> unused{};
};
static_assert(sizeof(PartHeader) == part_header_bytes);

// Seeded so, a block does not pass in another place, part or generation.
std::uint64_t seed_of(Part part, std::uint64_t generation) {
  return generation ^ (static_cast<std::uint64_t>(part) << 56);
}

std::uint64_t checksum(std::uint64_t hash, std::uint64_t seed, std::size_t block) {
  return hash ^ XXH3_64bits_withSeed(&seed, sizeof seed, block);
}

File open_part(const std::filesystem::path& path, const PartRecord& record) {
  std::optional<File> file = File::open(path);
  if (!file) {
    fail(ErrorCode::damaged, "{} is missing; mount tablespace '{}', or import the catalogue again",
         path.string(), record.tablespace);
  }
  const std::uint64_t bytes = file->stamp().bytes;
  if (bytes != record.bytes || bytes < part_header_bytes + sizeof(std::uint64_t)) {
    fail(ErrorCode::damaged, "{} is {}: it has {} bytes, not {}; restore it or import again",
         path.string(), bytes < record.bytes ? "truncated" : "corrupt", bytes, record.bytes);
  }
  return std::move(*file);
}

std::size_t blocks_in_file(std::uint64_t bytes) {
  constexpr std::size_t with_checksum = part_block_bytes + sizeof(std::uint64_t);
  return (bytes + with_checksum - 1) / with_checksum;
}

}  // namespace

PartWriter::PartWriter(const std::filesystem::path& path, Part part, std::uint64_t generation)
    : file_(path), seed_(seed_of(part, generation)) {
  pending_ = bytes_of_value(
      PartHeader{.part = static_cast<std::uint32_t>(part), .generation = generation});
}

void PartWriter::append(std::string_view bytes) {
  const std::string_view top_up = bytes.substr(0, part_block_bytes - pending_.size());
  pending_ += top_up;
  if (pending_.size() < part_block_bytes) return;
  write_blocks(pending_);
  bytes.remove_prefix(top_up.size());
  const std::size_t whole = bytes.size() / part_block_bytes * part_block_bytes;
  write_blocks(bytes.substr(0, whole));
  pending_ = bytes.substr(whole);
}

void PartWriter::write_blocks(std::string_view bytes) {
  STARCAT_ASSERT(file_.size() == checksums_.size() * part_block_bytes);  // only the last is short
  for (std::size_t at = 0; at < bytes.size(); at += part_block_bytes) {
    const std::string_view block = bytes.substr(at, part_block_bytes);
    const std::uint64_t hash = XXH3_64bits(block.data(), block.size());
    const std::string_view contents =
        checksums_.empty() ? block.substr(part_header_bytes) : bytes_of_value(hash);
    contents_hash_ = XXH3_64bits_withSeed(contents.data(), contents.size(), contents_hash_);
    checksums_.push_back(checksum(hash, seed_, checksums_.size()));
  }
  file_.append(bytes);
}

std::uint64_t PartWriter::commit() {
  write_blocks(pending_);
  file_.append(bytes_of_all(checksums_));
  STARCAT_ASSERT(blocks_in_file(file_.size()) == checksums_.size());
  file_.commit();
  return file_.size();
}

PartFile::PartFile(const std::filesystem::path& path, const Manifest& manifest, Part part,
                   Residency residency, const PartFile* earlier, const Heartbeat& heartbeat)
    : file_(open_part(path, manifest.parts.at(part))),
      stamp_{manifest.parts.at(part).bytes, file_.stamp().modified_ns, file_.stamp().inode},
      mapped_(residency == Residency::mapped),
      cache_(file_, stamp_.bytes, PageCache::best_probe(file_, stamp_.bytes)),
      seed_(seed_of(part, manifest.generation)),
      checked_(blocks_in_file(stamp_.bytes)) {
  check_header(part, manifest.generation);
  const bool shares = earlier != nullptr && !mapped_ && !earlier->mapped_ &&
                      earlier->seed_ == seed_ && earlier->stamp_.bytes == stamp_.bytes;
  mapping_ = shares
                 ? earlier->mapping_
                 : std::make_shared<Mapping>(file_, stamp_.bytes,
                                             mapped_ ? Mapping::Kind::file : Mapping::Kind::memory);
  start_ = mapping_->data();
  contents_ = {start_ + part_header_bytes,
               stamp_.bytes - part_header_bytes - checked_.size() * sizeof(std::uint64_t)};
  const Heartbeat beat = heartbeat ? heartbeat : [] {};
  if (!mapped_ && !shares) {
    load(beat);
  } else if (earlier != nullptr && earlier->is_still(path)) {
    check_block(earlier->suspect_block_);
  } else if (earlier != nullptr) {
    read_through([&](std::string_view) { beat(); });
  }
  check(start_, part_header_bytes);
  if (!mapped_) pin(residency);
}

bool PartFile::is_still(const std::filesystem::path& path) const {
  const std::optional<File> now = path == file_.path() ? File::open(path) : std::nullopt;
  return now && now->stamp() == stamp_ && !mapping_->faulted();
}

void PartFile::check_header(Part part, std::uint64_t generation) const {
  PartHeader header;
  file_.read(0, &header, sizeof header);
  if (header.magic != PartHeader{}.magic) fail_corrupt("it does not begin as a part does");
  if (header.version != format_version || header.part != static_cast<std::uint32_t>(part) ||
      header.generation != generation) {
    fail_corrupt("its header is of another part, generation or version");
  }
}

// Several threads keep the disk's queue full, and hash each piece while it is still in cache.
void PartFile::load(const Heartbeat& heartbeat) {
  constexpr std::size_t stretch_bytes = 32 << 20, piece_bytes = 512 << 10;
  const std::size_t covered = part_header_bytes + contents_.size();
  ::posix_fadvise(file_.descriptor(), 0, 0, POSIX_FADV_SEQUENTIAL);
  file_.read(covered, start_ + covered, stamp_.bytes - covered);
  std::atomic<std::size_t> next = 0;
  const auto read_stretches = [&] {
    for (std::size_t first; (first = next.fetch_add(stretch_bytes)) < covered;) {
      const std::size_t end = std::min(first + stretch_bytes, covered);
      for (std::size_t at = first; at < end; at += piece_bytes) {
        const std::size_t size = std::min(piece_bytes, end - at);
        file_.read(at, start_ + at, size);
        check(start_ + at, size);
        heartbeat();
      }
    }
  };
  std::vector<std::future<void>> helpers(std::min<std::size_t>(3, covered / stretch_bytes));
  for (auto& helper : helpers) helper = std::async(std::launch::async, read_stretches);
  read_stretches();
  for (auto& helper : helpers) helper.get();
}

void PartFile::pin(Residency residency) const {
  if (residency == Residency::ram) {
    ::munlock(start_, stamp_.bytes);
  } else if (::mlock(start_, stamp_.bytes) != 0) {
    fail(ErrorCode::system,
         "cannot lock the {} bytes of {} in memory; raise LimitMEMLOCK (ulimit -l), or use "
         "'residency: ram'",
         stamp_.bytes, file_.path().string());
  }
}

void PartFile::check_block(std::size_t block) const {
  const std::size_t covered = part_header_bytes + contents_.size(), at = block * part_block_bytes;
  spend(10 * microsecond_of_work);  // its pages are most likely new to this process
  for (const std::size_t byte : {0, 7}) {
    cache_.require(start_, (covered + block * sizeof(std::uint64_t) + byte) / part_block_bytes);
  }
  const auto expected = load_at<std::uint64_t>(start_ + covered + block * sizeof(std::uint64_t));
  const std::uint64_t hash = XXH3_64bits(start_ + at, std::min(part_block_bytes, covered - at));
  if (checksum(hash, seed_, block) != expected) fail_block(block);
  checked_[block].store(true, std::memory_order_relaxed);
}

std::string_view PartFile::read(std::uint64_t offset, std::uint64_t size) const {
  if (offset > contents_.size() || size > contents_.size() - offset) {
    fail_corrupt("it points past its own end");
  }
  if (size > 0) check(contents_.data() + offset, size);
  return {reinterpret_cast<const char*>(contents_.data() + offset), size};
}

void PartFile::read_through(const std::function<void(std::string_view)>& use) const {
  constexpr std::size_t stretch_bytes = 4 << 20, alignment = File::direct_alignment;
  const std::size_t covered = part_header_bytes + contents_.size(), end = stamp_.bytes;
  const std::size_t tail_at = covered / alignment * alignment;
  const Mapping tail(file_, end - tail_at + alignment, Mapping::Kind::memory);
  const Mapping stretch(file_, std::min(stretch_bytes, end + alignment), Mapping::Kind::memory);
  confirm_intact();
  file_.read_uncached(tail_at, tail.data(), end - tail_at);
  const std::byte* checksums = tail.data() + (covered - tail_at);
  for (std::size_t first = 0; first < end; first += stretch_bytes) {
    const std::size_t size = std::min(stretch_bytes, end - first);
    file_.read_uncached(first, stretch.data(), size);
    for (std::size_t at = first; at < std::min(first + size, covered); at += part_block_bytes) {
      const std::size_t block = at / part_block_bytes;
      const std::uint64_t hash =
          XXH3_64bits(stretch.data() + (at - first), std::min(part_block_bytes, covered - at));
      const auto expected = load_at<std::uint64_t>(checksums + block * sizeof(std::uint64_t));
      if (checksum(hash, seed_, block) != expected) fail_block(block);
    }
    use({reinterpret_cast<const char*>(stretch.data()), size});
  }
  confirm_intact();
}

// What has passed is no longer trusted, by anyone who still has the part open.
void PartFile::fail_block(std::size_t block) const {
  confirm_intact();
  suspect_block_ = block;
  for (std::atomic<bool>& checked : checked_) checked.store(false, std::memory_order_relaxed);
  fail_corrupt(fmt::format("the block at byte {} fails its checksum", block * part_block_bytes));
}

void PartFile::confirm_intact() const {
  if (!mapped_) return;
  const FileStamp now = file_.stamp();
  if (now != stamp_ || mapping_->faulted()) {
    fail(ErrorCode::damaged, "{} {} while in use; verify the catalogue, then reload",
         file_.path().string(),
         now.bytes < stamp_.bytes ? "was truncated"
         : now != stamp_          ? "was changed"
                                  : "became unreadable");
  }
}

void PartFile::fail_corrupt(std::string_view what) const {
  fail(ErrorCode::damaged, "{} is corrupt: {}; restore it or import again", file_.path().string(),
       what);
}

}  // namespace starcat
