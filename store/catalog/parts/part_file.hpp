// The container of every part: a header, the contents, and a checksum for each block of the two.
#pragma once

#include <vector>

#include "store/catalog/manifest.hpp"
#include "store/catalog/parts/mapping.hpp"
#include "store/index/index.hpp"
#include "store/invariant.hpp"

namespace starcat {

inline constexpr std::size_t part_header_bytes = 64;
inline constexpr std::size_t part_block_bytes = 16384;

class PartWriter {
 public:
  PartWriter(const std::filesystem::path& path, Part part, std::uint64_t generation);

  void append(std::string_view bytes);
  std::uint64_t contents_size() const { return file_.size() + pending_.size() - part_header_bytes; }
  // Gives the file its name, and returns its size.
  std::uint64_t commit();

 private:
  void write_blocks(std::string_view bytes);

  NewFile file_;
  std::uint64_t seed_;
  std::string pending_;  // under one block
  std::vector<std::uint64_t> checksums_;
};

// Safe to use from many threads. Each kind of damage is an Error with the code `damaged`.
class PartFile final : public ByteCheck {
 public:
  // Checks the size and the header. Unless mapped, also reads and checks every block.
  PartFile(const std::filesystem::path& path, const Manifest& manifest, Part part,
           Residency residency = Residency::mapped);

  const std::filesystem::path& path() const { return file_.path(); }
  // Whether opening `path` now would give this very file, unchanged.
  bool is_still(const std::filesystem::path& path) const;

  // Not to be believed until checked.
  std::span<const std::byte> contents() const { return contents_; }
  std::span<const std::byte> whole_file() const { return {mapping_.data(), stamp_.bytes}; }

  // A block is hashed only the first time. The range is within the contents, and not empty.
  void check(const std::byte* first, std::size_t size) const override {
    STARCAT_ASSERT(size > 0 && first >= mapping_.data());
    STARCAT_ASSERT(first + size <= contents_.data() + contents_.size());
    const auto offset = static_cast<std::size_t>(first - mapping_.data());
    const std::size_t last = (offset + size - 1) / part_block_bytes;
    for (std::size_t block = offset / part_block_bytes; block <= last; ++block) {
      if (!checked_[block].load(std::memory_order_relaxed)) check_block(block);
    }
  }
  // Checked bytes, from an offset into the contents that may itself be corrupt.
  std::string_view read(std::uint64_t offset, std::uint64_t size) const;

  void expect_sequential_reads() const;

  // Throws if the mapped file has been cut or written to since it was opened.
  void confirm_intact() const;
  [[noreturn]] void fail_corrupt(std::string_view what) const;

 private:
  void check_header(Part part, std::uint64_t generation) const;
  void check_block(std::size_t block) const;
  void load(Residency residency);

  File file_;
  FileStamp stamp_;
  bool mapped_;
  Mapping mapping_;
  std::uint64_t seed_;
  mutable std::vector<std::atomic<bool>> checked_;
  std::span<const std::byte> contents_;
};

}  // namespace starcat
