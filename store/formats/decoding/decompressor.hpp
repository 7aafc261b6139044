// What a descriptor holds, unpacked if it is gzip or bzip2.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

struct gzFile_s;

namespace starcat::formats {

class Decompressor {
 public:
  // Takes the descriptor over. `name` is for messages.
  Decompressor(int descriptor, std::string name);
  ~Decompressor();

  // Gives fewer than `size` only at the end. Throws bad_input for data that are damaged or cut.
  std::size_t read(char* into, std::size_t size);
  bool is_compressed();
  // Only in a regular file that is not compressed. It may pass the end.
  void seek_ahead(std::uint64_t size);
  // How much has been taken from the descriptor. A pipe cannot tell.
  std::optional<std::uint64_t> offset() const;

 private:
  struct Bzip2;
  void recognise();
  std::size_t read_inflated(char* into, std::size_t size);
  std::size_t read_bzip2(char* into, std::size_t size);

  std::string name_;
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;  // zlib passes other bytes through
  bool is_recognised_ = false;
  std::string start_;  // read to recognise the data, and not yet passed on
  std::unique_ptr<Bzip2> bzip2_;
};

}  // namespace starcat::formats
