// The parts of a workbook, which is a zip archive of XML. minizip reads it from memory.
#pragma once

#include <map>

#include "store/formats/votable/xml_parser.hpp"

namespace starcat::formats {

class Archive {
 public:
  // Refuses one that is larger than the limits, stored or unpacked, before anything is unpacked.
  explicit Archive(ByteStream stream);
  Archive(const Archive&) = delete;
  Archive& operator=(const Archive&) = delete;

  const std::string& name() const { return name_; }
  bool has(std::string_view part) const;
  // Shows the handler a part. Refuses if there is no such part.
  void parse(std::string_view part, XmlHandler& handler);

 private:
  struct Entry {
    std::uint64_t offset = 0, number = 0, size = 0;
  };
  void open();
  void list_entries();
  std::string unpack(const Entry& entry);
  [[noreturn]] void refuse_damage() const;

  std::string name_;
  struct Memory {
    std::string bytes;
    std::uint64_t position = 0;
  } memory_;
  std::unique_ptr<void, int (*)(void*)> zip_;
  std::map<std::string, Entry> entries_;  // by lower-case name
  std::uint64_t unpacked_ = 0;
};

}  // namespace starcat::formats
