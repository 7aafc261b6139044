// The bytes of a file or of standard input, unpacked if they are gzip or bzip2.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "store/error.hpp"

namespace starcat::formats {

class Decompressor;

// What has come through a pipe, so that a later stream can begin at the start.
struct Recording {
  std::string bytes;
  std::shared_ptr<Decompressor> rest = {};
  bool is_whole = true;  // until more than max_recorded_bytes have come
};

class ByteStream {
 public:
  // "-" is standard input. A regular file makes no use of the recording; any other must find it
  // whole, and ends the use of the streams that came before.
  explicit ByteStream(const std::filesystem::path& file,
                      const std::shared_ptr<Recording>& recording = nullptr);
  ByteStream(std::string name, std::string bytes);

  const std::string& name() const { return name_; }
  // Whether opening the file again by name would give these very bytes.
  bool is_plain_file() const;
  std::uint64_t bytes_read() const;

  // The next bytes, left unread. Both give fewer than `size` only at the end.
  std::string_view peek(std::size_t size);
  std::size_t append_to(std::string& bytes, std::size_t size);
  void skip(std::uint64_t size);  // or to the end

 private:
  void open(const std::filesystem::path& file);
  void read(std::string& bytes, std::size_t size);
  void inflate(std::string& bytes, std::size_t size);

  std::string name_;
  std::shared_ptr<Decompressor> file_;
  std::shared_ptr<Recording> recording_;
  std::optional<std::uint64_t> file_size_;  // of a regular file
  std::string peeked_;
  std::uint64_t delivered_ = 0;
};

// Throws bad_input, with the file's name before the message.
template <typename... Args>
[[noreturn]] void refuse(std::string_view file, fmt::format_string<Args...> message,
                         Args&&... args) {
  fail(ErrorCode::bad_input, "{}: {}", file, fmt::format(message, std::forward<Args>(args)...));
}

}  // namespace starcat::formats
