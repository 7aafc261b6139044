// Files, as the store needs them. Every failure is an Error that names the path and the cause.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>

namespace starcat {

// Throws `system` with errno's text.
[[noreturn]] void fail_system(std::string_view action, const std::filesystem::path& path);

// Makes the names that were added to a directory, or removed from it, outlast a power cut.
void sync_directory(const std::filesystem::path& directory);

// Changes when a file is written to, cut or replaced.
struct FileStamp {
  std::uint64_t bytes = 0;
  std::int64_t modified_ns = 0;
  std::uint64_t inode = 0;
  friend bool operator==(FileStamp, FileStamp) = default;
};

// Owns a descriptor. Reads and writes take an offset, so threads may share it.
class File {
 public:
  static constexpr std::size_t direct_alignment = 4096;

  // Empty if there is no such file.
  static std::optional<File> open(const std::filesystem::path& path);
  // A file with no name, which vanishes when closed, even by kill -9.
  static File scratch(const std::filesystem::path& directory);

  File(int descriptor, std::filesystem::path path);
  File(File&& other) noexcept;
  File& operator=(File&&) = delete;
  ~File();

  int descriptor() const { return descriptor_; }
  const std::filesystem::path& path() const { return path_; }
  FileStamp stamp() const;

  void read(std::uint64_t offset, void* into, std::size_t size) const;
  // The same, but from the disk itself where the file system allows that, neither believing the
  // page cache nor filling it. `offset` and `into` are aligned to `direct_alignment`, and `into`
  // has room for `size` rounded up to it.
  void read_uncached(std::uint64_t offset, void* into, std::size_t size) const;
  void write(std::uint64_t offset, std::string_view bytes) const;
  // Starts reading a range in the background.
  void expect_read(std::uint64_t offset, std::uint64_t size) const;
  // Gives a range's disk space back, where the file system can.
  void discard(std::uint64_t offset, std::uint64_t size) const;

 private:
  int descriptor_;
  std::filesystem::path path_;
};

// A file that is written aside, and appears under its name whole or not at all.
class NewFile {
 public:
  explicit NewFile(const std::filesystem::path& path);
  NewFile(const NewFile&) = delete;
  NewFile& operator=(const NewFile&) = delete;
  ~NewFile();

  void append(std::string_view bytes);
  std::uint64_t size() const { return size_; }
  // Syncs the file, renames it into place, and syncs the directory.
  void commit();

 private:
  std::filesystem::path aside_;
  bool named_ = false;
  File file_;
  std::uint64_t size_ = 0, flushing_from_ = 0;
};

}  // namespace starcat
