// The container of every part: a header, the contents, and a checksum for each block of the two.
#pragma once

#include <memory>
#include <vector>

#include "store/catalog/manifest.hpp"
#include "store/catalog/parts/mapping.hpp"
#include "store/catalog/parts/page_cache.hpp"
#include "store/index/index.hpp"
#include "store/invariant.hpp"

namespace starcat {

inline constexpr std::size_t part_header_bytes = 64;
inline constexpr std::size_t part_block_bytes = 16384;
static_assert(part_block_bytes == PageCache::block_bytes);

class PartWriter {
 public:
  PartWriter(const std::filesystem::path& path, Part part, std::uint64_t generation);

  void append(std::string_view bytes);
  std::uint64_t contents_size() const { return file_.size() + pending_.size() - part_header_bytes; }
  // Gives the file its name, and returns its size.
  std::uint64_t commit();
  // Once committed. Unlike the checksums, it owes nothing to the generation.
  std::uint64_t contents_hash() const { return contents_hash_; }

 private:
  void write_blocks(std::string_view bytes);

  NewFile file_;
  std::uint64_t seed_;
  std::string pending_;  // under one block
  std::vector<std::uint64_t> checksums_;
  std::uint64_t contents_hash_ = 0;
};

// Safe to use from many threads. Each kind of damage is an Error with the code `damaged`.
class PartFile final : public ByteCheck {
 public:
  // Checks the size and the header. Unless mapped, also reads and checks every block.
  //
  // `earlier` is the part that this is to replace. Any other file than that one is checked whole,
  // but if both hold the same generation in memory, they share it.
  PartFile(const std::filesystem::path& path, const Manifest& manifest, Part part,
           Residency residency = Residency::mapped, const PartFile* earlier = nullptr,
           const Heartbeat& heartbeat = {});

  bool is_mapped() const { return mapped_; }
  const std::filesystem::path& path() const { return file_.path(); }
  // Whether opening `path` now would give this very file, unchanged.
  bool is_still(const std::filesystem::path& path) const;

  // Not to be believed until checked.
  std::span<const std::byte> contents() const { return contents_; }

  // A block is hashed only the first time. The range is within the contents, and not empty.
  void check(const std::byte* first, std::size_t size) const override {
    STARCAT_ASSERT(size > 0 && first >= start_);
    STARCAT_ASSERT(first + size <= contents_.data() + contents_.size());
    const auto offset = static_cast<std::size_t>(first - start_);
    const std::size_t last = (offset + size - 1) / part_block_bytes;
    for (std::size_t block = offset / part_block_bytes; block <= last; ++block) {
      cache_.require(start_, block);
      if (!checked_[block].load(std::memory_order_relaxed)) check_block(block);
    }
  }
  // Checked bytes, from an offset into the contents that may itself be corrupt.
  std::string_view read(std::uint64_t offset, std::uint64_t size) const;

  // Reads the whole file from the disk, whatever has been checked or cached before, and hands each
  // stretch to `use` once it has passed.
  void read_through(const std::function<void(std::string_view)>& use) const;

  // Throws if the mapped file has been cut or written to since it was opened.
  void confirm_intact() const;
  [[noreturn]] void fail_corrupt(std::string_view what) const;

 private:
  void check_header(Part part, std::uint64_t generation) const;
  void check_block(std::size_t block) const;
  [[noreturn]] void fail_block(std::size_t block) const;
  void load(const Heartbeat& heartbeat);
  void pin(Residency residency) const;

  File file_;
  FileStamp stamp_;
  bool mapped_;
  PageCache cache_;
  std::uint64_t seed_;
  std::shared_ptr<Mapping> mapping_;
  std::byte* start_;
  mutable std::vector<std::atomic<bool>> checked_;
  mutable std::atomic<std::size_t> suspect_block_ = 0;  // the last to fail, or else the header's
  std::span<const std::byte> contents_;
};

}  // namespace starcat
