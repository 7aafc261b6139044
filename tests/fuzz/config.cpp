// Any text, as a config and as an instrument file, is either read or refused with an Error.
#include "config/config.hpp"
#include "config/instrument_file.hpp"
#include "tests/unit/scratch.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  starcat::test::error_of([&] { starcat::parse_config(text, "/site/starcat.yaml"); });
  starcat::test::error_of([&] { starcat::parse_instrument(text, "/site/instrument.yaml"); });
  return 0;
}
