// Delimited text, ECSV, IPAC, CDS, SIMBAD, Horizons and starlists, in any encoding, gzip or not.
#include "tests/fuzz/read_bytes.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  starcat::ReadOptions options;
  if (size % 4 == 0) options.table = "2";
  starcat::test::read_bytes(bytes, options);
  return 0;
}
