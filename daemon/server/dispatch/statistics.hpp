// The daemon's own figures, for `starcat status`.
#pragma once

#include <array>
#include <atomic>
#include <chrono>

#include "protocol/message.hpp"

namespace starcat {

// Counts requests and their latencies since the start, without locks. Percentiles are within 3%.
class Statistics {
 public:
  // In the order of Request::Body. The last is for what was refused before it could be read.
  static constexpr std::array kinds{"search", "nearest", "get",    "crossmatch", "guide",
                                    "status", "reload",  "latest", "resolve",    "unread"};
  static constexpr std::size_t latest = 7, unread = kinds.size() - 1;
  static_assert(std::string_view(kinds[latest]) == "latest");
  static_assert(unread == std::variant_size_v<protocol::Request::Body>);

  void record(std::size_t kind, std::chrono::nanoseconds latency, bool failed);
  // The kinds that there have been.
  std::vector<protocol::RequestStatus> report() const;

 private:
  static constexpr std::size_t bins_per_octave = 16, bins = 48 * bins_per_octave;

  struct Tally {
    std::array<std::atomic<std::uint64_t>, bins> histogram{};  // by the logarithm of nanoseconds
    std::atomic<std::uint64_t> errors = 0;
    std::atomic<std::int64_t> longest_ns = 0;
  };
  std::array<Tally, kinds.size()> tallies_;
};

std::uint64_t resident_bytes();
std::uint64_t heap_bytes();

}  // namespace starcat
