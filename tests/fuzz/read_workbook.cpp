// The input is a workbook's sheet, its shared strings, its styles and its list of sheets, with a
// form feed after each. Zipping them here lets a mutation get past the checksums. An input that is
// already a zip archive is read as it is.
#include <zlib.h>

#include "tests/fuzz/read_bytes.hpp"

namespace {

void add_number(std::string& bytes, std::uint64_t number, int size) {
  for (int i = 0; i < size; ++i) bytes += static_cast<char>(number >> (8 * i));
}

// Stores its parts, without compression.
class Zip {
 public:
  void add(std::string_view name, std::string_view content) {
    std::string fields(10, '\0');  // the version, flags, method and time
    add_number(fields, crc32_z(0, reinterpret_cast<const Bytef*>(content.data()), content.size()),
               4);
    add_number(fields, content.size(), 4);
    add_number(fields, content.size(), 4);
    add_number(fields, name.size(), 4);
    directory_.append("PK\1\2").append(2, '\0').append(fields).append(10, '\0');
    add_number(directory_, parts_.size(), 4);
    directory_ += name;
    parts_.append("PK\3\4").append(fields).append(name).append(content);
    ++count_;
  }

  std::string bytes() const {
    std::string whole = parts_ + directory_ + "PK\5\6" + std::string(4, '\0');
    add_number(whole, count_ * 0x10001, 4);
    add_number(whole, directory_.size(), 4);
    add_number(whole, parts_.size(), 6);
    return whole;
  }

 private:
  std::string parts_, directory_;
  std::uint64_t count_ = 0;
};

std::string workbook_of(std::string_view input) {
  Zip zip;
  zip.add("_rels/.rels", R"(<R><Relationship Type="/officeDocument" Target="workbook.xml"/></R>)");
  zip.add("_rels/workbook.xml.rels", R"(<R><Relationship Id="a" Target="worksheets/a.xml"/>
      <Relationship Type="/sharedStrings" Target="strings.xml"/>
      <Relationship Type="/styles" Target="styles.xml"/></R>)");
  for (const char* name : {"worksheets/a.xml", "strings.xml", "styles.xml", "workbook.xml"}) {
    const std::string_view part = input.substr(0, input.find('\f'));
    zip.add(name, part);
    input.remove_prefix(std::min(part.size() + 1, input.size()));
  }
  return zip.bytes();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  starcat::test::read_bytes(input.starts_with("PK") ? std::string(input) : workbook_of(input));
  return 0;
}
