#include "store/formats/xlsx/archive.hpp"

#include <unzip.h>

#include <array>

#include "store/formats/decoding/strings.hpp"
#include "store/formats/limits.hpp"

namespace starcat::formats {

Archive::Archive(ByteStream stream) : name_(stream.name()), zip_(nullptr, unzClose) {
  while (stream.append_to(memory_.bytes, batch_bytes) > 0) {
    if (memory_.bytes.size() <= max_workbook_bytes) continue;
    refuse(name_,
           "this zip archive or workbook is larger than the limit of {} MiB; unzip it, or "
           "save it as CSV",
           max_workbook_bytes >> 20);
  }
  open();
  list_entries();
}

void Archive::open() {
  zlib_filefunc64_def functions = {};
  functions.opaque = &memory_;
  functions.zopen64_file = [](void* memory, const void*, int) { return memory; };
  functions.zclose_file = functions.zerror_file = [](void*, void*) { return 0; };
  functions.ztell64_file = [](void* opaque, void*) -> ZPOS64_T {
    return static_cast<Memory*>(opaque)->position;
  };
  functions.zread_file = [](void* opaque, void*, void* bytes, uLong size) -> uLong {
    Memory& memory = *static_cast<Memory*>(opaque);
    const std::size_t count = memory.bytes.copy(static_cast<char*>(bytes), size, memory.position);
    memory.position += count;
    return count;
  };
  functions.zseek64_file = [](void* opaque, void*, ZPOS64_T offset, int origin) -> long {
    Memory& memory = *static_cast<Memory*>(opaque);
    if (origin == ZLIB_FILEFUNC_SEEK_CUR) offset += memory.position;
    if (origin == ZLIB_FILEFUNC_SEEK_END) offset += memory.bytes.size();
    if (offset > memory.bytes.size()) return -1;
    memory.position = offset;
    return 0;
  };
  zip_.reset(unzOpen2_64("", &functions));
  if (!zip_) refuse_damage();
}

// minizip gives no more of an entry than its stated size, so the sum of those bounds the work.
void Archive::list_entries() {
  std::uint64_t total = 0;
  std::size_t count = 0;
  int status = unzGoToFirstFile(zip_.get());
  for (; status == UNZ_OK; status = unzGoToNextFile(zip_.get())) {
    unz_file_info64 info = {};
    unz64_file_pos place = {};
    std::array<char, 512> name = {};
    if (unzGetCurrentFileInfo64(zip_.get(), &info, name.data(), name.size() - 1, nullptr, 0,
                                nullptr, 0) != UNZ_OK ||
        unzGetFilePos64(zip_.get(), &place) != UNZ_OK) {
      refuse_damage();
    }
    if (++count > max_tables) refuse(name_, "it has more than the limit of {} parts", max_tables);
    total += std::min<std::uint64_t>(info.uncompressed_size, max_unpacked_bytes + 1);
    entries_[lower_case(name.data())] = {place.pos_in_zip_directory, place.num_of_file,
                                         info.uncompressed_size};
  }
  if (status != UNZ_END_OF_LIST_OF_FILE) refuse_damage();
  if (total <= max_unpacked_bytes) return;
  refuse(name_, "it unpacks to more than the limit of {} MiB; unzip it, or save it as CSV",
         max_unpacked_bytes >> 20);
}

bool Archive::has(std::string_view part) const { return entries_.contains(lower_case(part)); }

void Archive::parse(std::string_view part, XmlHandler& handler) {
  if (!has(part)) refuse(name_, "the workbook lacks its part {}", excerpt(part));
  Text text(ByteStream(name_, unpack(entries_.at(lower_case(part)))), std::nullopt);
  XmlParser parser(text, handler);
  while (parser.advance()) continue;
}

std::string Archive::unpack(const Entry& entry) {
  // A part is unpacked once, unless several sheets name it.
  unpacked_ += entry.size;
  const unz64_file_pos place = {entry.offset, entry.number};
  if (unpacked_ > max_unpacked_bytes || unzGoToFilePos64(zip_.get(), &place) != UNZ_OK ||
      unzOpenCurrentFile(zip_.get()) != UNZ_OK) {
    refuse_damage();
  }
  std::string bytes;
  std::array<char, 1 << 16> piece;
  int count = 0;
  while (bytes.size() <= entry.size &&
         (count = unzReadCurrentFile(zip_.get(), piece.data(), piece.size())) > 0) {
    bytes.append(piece.data(), count);
  }
  const bool intact = unzCloseCurrentFile(zip_.get()) == UNZ_OK;  // by its checksum
  if (!intact || count < 0 || bytes.size() != entry.size) refuse_damage();
  return bytes;
}

void Archive::refuse_damage() const {
  refuse(name_,
         "this workbook or zip archive is damaged or cut short; copy it again, or save it as CSV");
}

}  // namespace starcat::formats
