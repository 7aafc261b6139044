#include "store/catalog/parts/page_cache.hpp"

#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <span>

namespace starcat {
namespace {

// Asking about these costs no more than asking about one. They are whole pages of any size.
constexpr std::size_t window_blocks = 16, window_bytes = window_blocks * PageCache::block_bytes;

ssize_t read_without_waiting(const File& file, std::size_t offset, std::span<std::byte> into) {
  const iovec piece{into.data(), into.size()};
  return ::preadv2(file.descriptor(), &piece, 1, static_cast<off_t>(offset), RWF_NOWAIT);
}

// When it will not tell, mincore says that every page is in memory, even one far past the end.
bool is_mincore_honest(const File& file, std::size_t size) {
  const auto beyond = static_cast<off_t>((size >> 30) + 2) << 30;
  void* page = ::mmap(nullptr, 1, PROT_READ, MAP_SHARED, file.descriptor(), beyond);
  if (page == MAP_FAILED) return false;
  unsigned char state = 1;
  ::mincore(page, 1, &state);
  ::munmap(page, 1);
  return (state & 1) == 0;
}

}  // namespace

PageCache::Probe PageCache::best_probe(const File& file, std::size_t size) {
  if (is_mincore_honest(file, size)) return Probe::mincore;
  std::array<std::byte, 1> first{};
  const bool works = read_without_waiting(file, 0, first) >= 0 || errno == EAGAIN;
  return works ? Probe::nowait_read : Probe::none;
}

void PageCache::look_for(const std::byte* start, std::size_t block, std::uint64_t attempt) const {
  spend(2 * microsecond_of_work);
  std::size_t first = block;
  std::uint32_t present = 0;
  if (probe_ == Probe::mincore) {
    first -= block % window_blocks;
    present = by_mincore(start, first, window_blocks);
  } else if (probe_ == Probe::nowait_read) {
    present = by_nowait_read(block) ? 1 : 0;
  }
  if ((present >> (block - first) & 1) == 0) throw OverBudget{};
  for (; present != 0; present &= present - 1) {
    const std::byte* address = start + (first + std::countr_zero(present)) * block_bytes;
    sighting_of(address) = {address, attempt};
  }
}

std::uint32_t PageCache::by_mincore(const std::byte* start, std::size_t first,
                                    std::size_t count) const {
  static const int page_bits = std::countr_zero(static_cast<std::size_t>(::sysconf(_SC_PAGESIZE)));
  const std::size_t from = first * block_bytes;
  const std::size_t bytes = std::min(count * block_bytes, size_ - from);
  std::array<unsigned char, window_bytes / 4096> pages{};
  if (::mincore(const_cast<std::byte*>(start + from), bytes, pages.data()) != 0) return 0;
  std::uint32_t present = 0;
  for (std::size_t at = 0; at < bytes; at += block_bytes) {
    const std::size_t last = std::min(at + block_bytes, bytes) - 1;
    unsigned all = 1;
    for (std::size_t page = at >> page_bits; page <= last >> page_bits; ++page) all &= pages[page];
    present |= all << (at / block_bytes);
  }
  return present;
}

bool PageCache::by_nowait_read(std::size_t block) const {
  const std::size_t from = block * block_bytes;
  std::array<std::byte, block_bytes> scratch;
  const std::span<std::byte> whole(scratch.data(), std::min(block_bytes, size_ - from));
  return read_without_waiting(file_, from, whole) == std::ssize(whole);
}

}  // namespace starcat
