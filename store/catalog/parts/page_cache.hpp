// Keeps a thread that may not wait for a disk from touching a mapped page that is not in memory.
#pragma once

#include <array>

#include "store/catalog/file.hpp"
#include "store/work/budget.hpp"

namespace starcat {

// Safe to use from many threads. The kernel is asked afresh in each attempt at a request, since it
// may drop a page at any time.
class PageCache {
 public:
  static constexpr std::size_t block_bytes = 16384;

  // How the kernel is asked. mincore(2) is the quicker, but tells the truth only to those who own
  // the file or may write to it. Where neither works, as on NFS, nothing is taken to be in memory.
  enum class Probe { mincore, nowait_read, none };
  static Probe best_probe(const File& file, std::size_t size);

  // Borrows the file.
  PageCache(const File& file, std::size_t size, Probe probe)
      : file_(file), size_(size), probe_(probe) {}

  // Throws OverBudget if the thread's budget forbids the wait that reading the block may take.
  // `start` is where the whole file is mapped.
  void require(const std::byte* start, std::size_t block) const {
    const std::uint64_t attempt = Budget::tab.diskless_attempt;
    if (attempt == 0) return;
    const std::byte* address = start + block * block_bytes;
    if (sighting_of(address) != Sighting{address, attempt}) look_for(start, block, attempt);
  }

 private:
  // A block that was in memory during an attempt.
  struct Sighting {
    const std::byte* address;
    std::uint64_t attempt;
    friend bool operator==(Sighting, Sighting) = default;
  };
  static Sighting& sighting_of(const std::byte* address) {
    static constinit thread_local std::array<Sighting, 512> sightings{};
    return sightings[reinterpret_cast<std::uintptr_t>(address) / block_bytes % sightings.size()];
  }

  void look_for(const std::byte* start, std::size_t block, std::uint64_t attempt) const;
  // One bit for each of `count` blocks that is wholly in memory.
  std::uint32_t by_mincore(const std::byte* start, std::size_t first, std::size_t count) const;
  bool by_nowait_read(std::size_t block) const;

  const File& file_;
  std::size_t size_;
  Probe probe_;
};

}  // namespace starcat
