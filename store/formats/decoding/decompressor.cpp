#include "store/formats/decoding/decompressor.hpp"

#include <bzlib.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <system_error>

#include "store/formats/decoding/byte_stream.hpp"

namespace starcat::formats {
namespace {

constexpr std::size_t bzip2_magic_bytes = 10;

// After the size of its blocks comes the mark of the first, or that of the end.
bool is_bzip2(std::string_view start) {
  return start.size() == bzip2_magic_bytes && start.starts_with("BZh") &&
         (start.ends_with("1AY&SY") || start.ends_with("\x17rE8P\x90"));
}

}  // namespace

// A file may hold several streams, as parallel compressors write them.
struct Decompressor::Bzip2 {
  ~Bzip2() { end_stream(); }

  void begin_stream() {
    if (BZ2_bzDecompressInit(&stream, 0, 0) != BZ_OK) throw std::bad_alloc();
    in_stream = true;
  }
  void end_stream() {
    if (in_stream) BZ2_bzDecompressEnd(&stream);
    in_stream = false;
  }

  bz_stream stream = {};
  bool in_stream = false;
  std::array<char, 1 << 16> packed;
};

Decompressor::Decompressor(int descriptor, std::string name)
    : name_(std::move(name)), file_(gzdopen(descriptor, "rb"), gzclose) {
  if (!file_) {
    close(descriptor);
    throw std::bad_alloc();
  }
  gzbuffer(file_.get(), 1 << 16);
}

Decompressor::~Decompressor() = default;

void Decompressor::recognise() {
  if (is_recognised_) return;
  is_recognised_ = true;
  std::string start(bzip2_magic_bytes, '\0');
  start.resize(read_inflated(start.data(), start.size()));
  start_ = std::move(start);
  if (is_bzip2(start_)) bzip2_ = std::make_unique<Bzip2>();
}

std::size_t Decompressor::read(char* into, std::size_t size) {
  recognise();
  return bzip2_ ? read_bzip2(into, size) : read_inflated(into, size);
}

bool Decompressor::is_compressed() {
  recognise();
  return bzip2_ || gzdirect(file_.get()) == 0;
}

void Decompressor::seek_ahead(std::uint64_t size) {
  const std::size_t held = std::min<std::uint64_t>(size, start_.size());
  start_.erase(0, held);
  if (gzseek(file_.get(), static_cast<z_off_t>(size - held), SEEK_CUR) < 0) {
    fail(ErrorCode::system, "cannot seek in {}", name_);
  }
}

std::optional<std::uint64_t> Decompressor::offset() const {
  const z_off_t offset = gzoffset(file_.get());
  return offset < 0 ? std::nullopt : std::optional<std::uint64_t>(offset);
}

std::size_t Decompressor::read_inflated(char* into, std::size_t size) {
  const std::size_t held = start_.copy(into, size);
  start_.erase(0, held);
  const int count = gzread(file_.get(), into + held, static_cast<unsigned>(size - held));
  const int cause = errno;
  int status = Z_OK;
  gzerror(file_.get(), &status);
  if (status == Z_ERRNO) {
    fail(ErrorCode::system, "cannot read {}: {}", name_, std::generic_category().message(cause));
  }
  if (status == Z_BUF_ERROR) refuse(name_, "the gzip data are cut short; copy the file again");
  if (count < 0 || status != Z_OK) refuse(name_, "the gzip data are damaged; copy the file again");
  return held + count;
}

std::size_t Decompressor::read_bzip2(char* into, std::size_t size) {
  bz_stream& stream = bzip2_->stream;
  stream.next_out = into;
  stream.avail_out = static_cast<unsigned>(size);
  while (stream.avail_out > 0) {
    if (stream.avail_in == 0) {
      stream.next_in = bzip2_->packed.data();
      stream.avail_in = read_inflated(bzip2_->packed.data(), bzip2_->packed.size());
    }
    const bool is_drained = stream.avail_in == 0;
    if (is_drained && !bzip2_->in_stream) break;
    if (!bzip2_->in_stream) bzip2_->begin_stream();
    const unsigned room = stream.avail_out;
    const int status = BZ2_bzDecompress(&stream);
    if (status == BZ_STREAM_END) {
      bzip2_->end_stream();
    } else if (status != BZ_OK) {
      refuse(name_, "the bzip2 data are damaged; copy the file again");
    } else if (is_drained && stream.avail_out == room) {
      refuse(name_, "the bzip2 data are cut short; copy the file again");
    }
  }
  return size - stream.avail_out;
}

}  // namespace starcat::formats
