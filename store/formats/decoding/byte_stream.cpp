#include "store/formats/decoding/byte_stream.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>

#include "store/formats/decoding/decompressor.hpp"
#include "store/formats/limits.hpp"

namespace starcat::formats {

ByteStream::ByteStream(const std::filesystem::path& file,
                       const std::shared_ptr<Recording>& recording)
    : name_(file == "-" ? "standard input" : file.string()),
      file_(recording ? recording->rest : nullptr) {
  if (!file_) open(file);
  if (!recording || file_size_) return;
  recording_ = recording;
  recording_->rest = file_;
  recording_->bytes.reserve(max_recorded_bytes);
}

ByteStream::ByteStream(std::string name, std::string bytes)
    : name_(std::move(name)), recording_(std::make_shared<Recording>()) {
  recording_->bytes = std::move(bytes);
}

void ByteStream::open(const std::filesystem::path& file) {
  const int descriptor = file == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                     : ::open(file.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) {
    const int cause = errno;
    fail(cause == ENOENT ? ErrorCode::not_found : ErrorCode::system, "cannot open {}: {}", name_,
         std::generic_category().message(cause));
  }
  file_ = std::make_shared<Decompressor>(descriptor, name_);

  struct stat status = {};
  fstat(descriptor, &status);
  if (S_ISDIR(status.st_mode)) refuse(name_, "this is a directory; name the files in it");
  // A roomy pipe lets its writer run on while a batch is parsed.
  if (S_ISFIFO(status.st_mode)) fcntl(descriptor, F_SETPIPE_SZ, static_cast<int>(batch_bytes));
  if (S_ISREG(status.st_mode) && file != "-") file_size_ = status.st_size;
}

bool ByteStream::is_plain_file() const { return file_size_ && !file_->is_compressed(); }

std::uint64_t ByteStream::bytes_read() const {
  return file_ ? file_->offset().value_or(delivered_) : delivered_;
}

std::string_view ByteStream::peek(std::size_t size) {
  if (peeked_.size() < size) read(peeked_, size - peeked_.size());
  return std::string_view(peeked_).substr(0, size);
}

std::size_t ByteStream::append_to(std::string& bytes, std::size_t size) {
  const std::size_t before = bytes.size();
  const std::size_t ready = std::min(size, peeked_.size());
  bytes.append(peeked_, 0, ready);
  peeked_.erase(0, ready);
  read(bytes, size - ready);
  return bytes.size() - before;
}

void ByteStream::skip(std::uint64_t size) {
  const std::size_t ready = std::min<std::uint64_t>(size, peeked_.size());
  peeked_.erase(0, ready);
  size -= ready;
  if (is_plain_file()) return file_->seek_ahead(std::min(size, *file_size_));
  for (std::string bytes; size > 0; size -= bytes.size()) {
    bytes.clear();
    read(bytes, std::min<std::uint64_t>(size, batch_bytes));
    if (bytes.empty()) return;
  }
}

void ByteStream::read(std::string& bytes, std::size_t size) {
  if (!recording_ || !recording_->is_whole) return inflate(bytes, size);
  std::string& recorded = recording_->bytes;
  const std::size_t replayed = std::min<std::size_t>(size, recorded.size() - delivered_);
  bytes.append(recorded, delivered_, replayed);
  delivered_ += replayed;
  if (!file_ || replayed == size) return;

  const std::size_t before = bytes.size();
  inflate(bytes, size - replayed);
  recording_->is_whole = delivered_ <= max_recorded_bytes;
  if (recording_->is_whole) {
    recorded.append(bytes, before);
  } else {
    std::string().swap(recorded);
  }
}

void ByteStream::inflate(std::string& bytes, std::size_t size) {
  const std::size_t before = bytes.size();
  bytes.resize(before + size);
  const std::size_t count = file_->read(bytes.data() + before, size);
  bytes.resize(before + count);
  delivered_ += count;
}

}  // namespace starcat::formats
