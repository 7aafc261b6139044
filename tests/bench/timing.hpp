// What the benchmark programs share. Each prints lines of NAME SECONDS, which bench.py reads.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <vector>

#include "store/error.hpp"

namespace starcat::bench {

template <typename Action>
double seconds_for(Action&& action) {
  const auto start = std::chrono::steady_clock::now();
  action();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

inline double percentile(std::vector<double> values, double share) {
  std::sort(values.begin(), values.end());
  return values.at(static_cast<std::size_t>(share * static_cast<double>(values.size())));
}

inline void report(std::string_view name, double seconds) { fmt::print("{} {}\n", name, seconds); }

// Times the two in turn, so that both meet the same machine, and reports each one's median.
template <typename Ours, typename Peer>
void race(std::string_view name, std::size_t repeats_within, Ours ours, Peer peer) {
  std::vector<double> our_times, peer_times;
  for (int round = 0; round < 5; ++round) {
    our_times.push_back(seconds_for(ours) / static_cast<double>(repeats_within));
    peer_times.push_back(seconds_for(peer) / static_cast<double>(repeats_within));
  }
  report(name, percentile(our_times, 0.5));
  report(fmt::format("{}_peer", name), percentile(peer_times, 0.5));
}

inline void require(bool agreed, std::string_view what) {
  if (!agreed) fail(ErrorCode::internal, "the answers differ: {}", what);
}

}  // namespace starcat::bench
