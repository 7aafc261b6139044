#pragma once

#include <atomic>
#include <cstddef>

#include "store/catalog/file.hpp"

namespace starcat {

// A file's bytes in memory, aligned to a page.
//
// Reading a mapped page that the disk cannot give, because the file was cut or the device is gone,
// would kill the process with SIGBUS. Here the read yields zeros instead, and `faulted` turns true.
class Mapping {
 public:
  enum class Kind { file, memory };  // `memory` is blank, in huge pages, for the caller to fill

  Mapping(const File& file, std::size_t size, Kind kind);
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping();

  std::byte* data() const { return data_; }
  bool faulted() const;

  struct Watch;

 private:
  std::byte* data_ = nullptr;
  std::size_t size_;
  Watch* watch_ = nullptr;
};

}  // namespace starcat
