// The input is what stands inside a VOTable's root element.
#include "tests/fuzz/read_bytes.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string inside(reinterpret_cast<const char*>(data), size);
  starcat::ReadOptions options;
  if (size % 4 == 0) options.table = "2";
  starcat::test::read_bytes("<VOTABLE>" + inside + "</VOTABLE>", options);
  return 0;
}
