#include "store/catalog/file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <system_error>
#include <utility>

#include "store/error.hpp"

namespace starcat {
namespace {

// The daemon's user must be able to read what root imports, whatever root's umask. The directory's
// own permissions say who gets that far.
constexpr mode_t shared_mode = 0644;

std::string path_of_descriptor(int descriptor) {
  return "/proc/self/fd/" + std::to_string(descriptor);
}

// Without a name where the file system allows that, and otherwise as `aside`.
int create_aside(const std::filesystem::path& aside, bool& named) {
  int descriptor = ::open(aside.parent_path().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, shared_mode);
  if (descriptor >= 0 && ::access(path_of_descriptor(descriptor).c_str(), F_OK) != 0) {
    ::close(std::exchange(descriptor, -1));  // it could never be given a name
  }
  if (descriptor < 0) {
    ::unlink(aside.c_str());
    descriptor = ::open(aside.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, shared_mode);
    named = true;
  }
  if (descriptor < 0) fail_system("write in", aside.parent_path());
  ::fchmod(descriptor, shared_mode);
  return descriptor;
}

}  // namespace

void fail_system(std::string_view action, const std::filesystem::path& path) {
  const std::string cause = std::generic_category().message(errno);
  fail(ErrorCode::system, "cannot {} {}: {}", action, path.string(), cause);
}

void sync_directory(const std::filesystem::path& directory) {
  const std::optional<File> opened = File::open(directory);
  if (opened && ::fsync(opened->descriptor()) != 0 && errno != EINVAL)
    fail_system("sync", directory);
}

std::optional<File> File::open(const std::filesystem::path& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor >= 0) return File(descriptor, path);
  if (errno != ENOENT && errno != ENOTDIR) fail_system("read", path);
  return std::nullopt;
}

File File::scratch(const std::filesystem::path& directory) {
  std::string name = directory / "sorting-XXXXXX";
  int descriptor = ::open(directory.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (descriptor < 0) {
    descriptor = ::mkostemp(name.data(), O_CLOEXEC);
    if (descriptor < 0) fail_system("write in", directory);
    ::unlink(name.c_str());
  }
  return {descriptor, directory / "(rows being sorted)"};
}

File::File(int descriptor, std::filesystem::path path)
    : descriptor_(descriptor), path_(std::move(path)) {}

File::File(File&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)), path_(std::move(other.path_)) {}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

FileStamp File::stamp() const {
  struct stat status {};
  if (::fstat(descriptor_, &status) != 0) fail_system("read", path_);
  return {static_cast<std::uint64_t>(status.st_size),
          static_cast<std::int64_t>(status.st_mtim.tv_sec * std::uint64_t{1'000'000'000} +
                                    status.st_mtim.tv_nsec),
          status.st_ino};
}

void File::read(std::uint64_t offset, void* into, std::size_t size) const {
  for (std::size_t done = 0; done < size;) {
    const ssize_t got = ::pread(descriptor_, static_cast<char*>(into) + done, size - done,
                                static_cast<off_t>(offset + done));
    if (got == 0) fail(ErrorCode::damaged, "{} is truncated", path_.string());
    if (got < 0 && errno != EINTR) fail_system("read", path_);
    if (got > 0) done += static_cast<std::size_t>(got);
  }
}

void File::read_uncached(std::uint64_t offset, void* into, std::size_t size) const {
  const File direct(
      ::open(path_of_descriptor(descriptor_).c_str(), O_RDONLY | O_DIRECT | O_CLOEXEC), path_);
  const std::size_t whole = (size + direct_alignment - 1) / direct_alignment * direct_alignment;
  const ssize_t got = ::pread(direct.descriptor_, into, whole, static_cast<off_t>(offset));
  if (got < 0 && errno == EIO) {
    fail(ErrorCode::damaged,
         "{} cannot be read at byte {}: the disk has failed; restore it or import again",
         path_.string(), offset);
  }
  if (got < static_cast<ssize_t>(size)) read(offset, into, size);
}

void File::write(std::uint64_t offset, std::string_view bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t put = ::pwrite(descriptor_, bytes.data() + done, bytes.size() - done,
                                 static_cast<off_t>(offset + done));
    if (put < 0 && errno != EINTR) fail_system("write", path_);
    if (put > 0) done += static_cast<std::size_t>(put);
  }
}

void File::expect_read(std::uint64_t offset, std::uint64_t size) const {
  ::posix_fadvise(descriptor_, static_cast<off_t>(offset), static_cast<off_t>(size),
                  POSIX_FADV_WILLNEED);
}

void File::discard(std::uint64_t offset, std::uint64_t size) const {
  ::fallocate(descriptor_, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(offset),
              static_cast<off_t>(size));
}

NewFile::NewFile(const std::filesystem::path& path)
    : aside_(path.string() + ".new"), file_(create_aside(aside_, named_), path) {}

NewFile::~NewFile() {
  if (named_) ::unlink(aside_.c_str());
}

void NewFile::append(std::string_view bytes) {
  file_.write(size_, bytes);
  size_ += bytes.size();
  // Keep the disk busy meanwhile, so that little is left for the final sync.
  if (size_ - flushing_from_ >= 8 << 20) {
    ::sync_file_range(file_.descriptor(), static_cast<off_t>(flushing_from_),
                      static_cast<off_t>(size_ - flushing_from_), SYNC_FILE_RANGE_WRITE);
    flushing_from_ = size_;
  }
}

void NewFile::commit() {
  if (::fsync(file_.descriptor()) != 0) fail_system("write", file_.path());
  if (!named_) {
    ::unlink(aside_.c_str());
    if (::linkat(AT_FDCWD, path_of_descriptor(file_.descriptor()).c_str(), AT_FDCWD, aside_.c_str(),
                 AT_SYMLINK_FOLLOW) != 0) {
      fail_system("create", aside_);
    }
    named_ = true;
  }
  if (::rename(aside_.c_str(), file_.path().c_str()) != 0) fail_system("create", file_.path());
  named_ = false;
  sync_directory(aside_.parent_path());
}

}  // namespace starcat
