// Reads a fuzzer's bytes as a file. A refusal is fine; anything else that goes wrong is a finding.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>

#include "store/error.hpp"
#include "store/formats/reader.hpp"

namespace starcat::test {

// The path of a file that holds the bytes, until the next call.
inline std::string file_of(std::string_view bytes) {
  static const int file = memfd_create("input", 0);
  if (ftruncate(file, 0) != 0 || pwrite(file, bytes.data(), bytes.size(), 0) != std::ssize(bytes)) {
    std::abort();
  }
  return fmt::format("/proc/self/fd/{}", file);
}

inline void read_bytes(std::string_view bytes, const ReadOptions& options = {}) {
  try {
    const auto reader = open_table(file_of(bytes), options);
    while (const PendingBatch pending = reader->next()) {
      const Batch batch = pending();
      if (batch.table.columns.size() != reader->header().columns.size()) std::abort();
      for (const Column& column : batch.table.columns) {
        if (column.size() != batch.lines.size()) std::abort();
      }
    }
  } catch (const Error& error) {
    if (error.code() == ErrorCode::internal) std::abort();
  }
}

}  // namespace starcat::test
