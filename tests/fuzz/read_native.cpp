// The databases of ASTAP, Siril and UCAC4, plain or in bzip2: through their readers, and then their
// presets.
#include "store/ingest/sift.hpp"
#include "tests/fuzz/read_bytes.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace starcat;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  test::read_bytes(bytes, {.batch_bytes = 1 + size % 200});
  try {
    Sifter sifter(test::file_of(bytes), {.input = {.skip_bad = true}, .cut = {.south_deg = -89}});
    while (sifter.next()) continue;
    if (sifter.stars().south_deg < -90 || sifter.stars().north_deg > 90) std::abort();
  } catch (const Error& error) {
    if (error.code() == ErrorCode::internal) std::abort();
  }
  return 0;
}
