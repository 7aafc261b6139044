// What clients may ask of starcat-web. docs/web.md states these.
#pragma once

#include <cstdint>

namespace starcat::web {

inline constexpr std::uint64_t megabyte = 1'000'000;

struct Limits {
  std::uint64_t rows = 3'000'000;   // of an answer, which is cut there
  std::uint64_t answer_mb = 200;    // and there
  std::uint64_t seconds = 60;       // for a query that its client waits for
  std::uint64_t job_seconds = 600;  // for a job
  std::uint64_t upload_mb = 32;     // of a request's body
  std::uint64_t jobs = 100;         // that are kept
  std::uint64_t stored_mb = 500;    // of their uploads and results
  std::uint64_t queries = 4;        // that run at once
};

}  // namespace starcat::web
