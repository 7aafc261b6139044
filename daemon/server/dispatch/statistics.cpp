#include "daemon/server/dispatch/statistics.hpp"

#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

namespace starcat {

void Statistics::record(std::size_t kind, std::chrono::nanoseconds latency, bool failed) {
  Tally& tally = tallies_.at(kind);
  const std::int64_t nanoseconds = std::max<std::int64_t>(latency.count(), 1);
  const auto bin =
      static_cast<std::size_t>(std::log2(static_cast<double>(nanoseconds)) * bins_per_octave);
  ++tally.histogram[std::min(bin, bins - 1)];
  if (failed) ++tally.errors;
  std::int64_t longest = tally.longest_ns;
  while (longest < nanoseconds && !tally.longest_ns.compare_exchange_weak(longest, nanoseconds)) {
  }
}

std::vector<protocol::RequestStatus> Statistics::report() const {
  std::vector<protocol::RequestStatus> report;
  for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
    const Tally& tally = tallies_[kind];
    const std::uint64_t errors = tally.errors;
    std::vector<std::uint64_t> up_to;
    std::uint64_t count = 0;
    for (const auto& bin : tally.histogram) up_to.push_back(count += bin);
    if (count == 0) continue;

    const double max_us = static_cast<double>(tally.longest_ns) / 1000;
    const auto percentile_us = [&](std::uint64_t percent) {
      const auto bin =
          std::ranges::lower_bound(up_to, (count * percent + 99) / 100) - up_to.begin();
      return std::min(std::exp2((static_cast<double>(bin) + 0.5) / bins_per_octave) / 1000, max_us);
    };
    report.push_back({kinds[kind], count, errors, percentile_us(50), percentile_us(90),
                      percentile_us(99), max_us});
  }
  return report;
}

std::uint64_t resident_bytes() {
  std::uint64_t mapped_pages = 0, resident_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages;
  return resident_pages * static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
}

std::uint64_t heap_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

}  // namespace starcat
