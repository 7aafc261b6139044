// Any text, as an archive's list of checksums and as an amendment to the sources.
#include "clients/fetch/sources/file_list.hpp"
#include "clients/fetch/sources/forecast.hpp"
#include "tests/fuzz/read_bytes.hpp"
#include "tests/unit/scratch.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace starcat;
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  test::error_of([&] {
    for (const fetch::RemoteFile& file : fetch::files_in({.names = {"*", "*/*"}}, text)) {
      const std::string name = file.name();
      if (name.empty() || name.starts_with('.')) std::abort();
    }
  });
  test::error_of([&] {
    for (const auto& source : fetch::load_sources({test::file_of(text)})) {
      fetch::forecast(source, {.faintest = 15});
    }
  });
  return 0;
}
