// A text file as far as its stars: the choice of each column's role, and then every row.
#include "store/ingest/targets.hpp"

#include "store/ingest/import.hpp"
#include "tests/fuzz/read_bytes.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace starcat;
  const std::string file = test::file_of({reinterpret_cast<const char*>(data), size});
  const InputOptions options = {.skip_bad = size % 2 == 0};
  const auto resolve = [](const auto& names) { return std::vector<Resolution>(names.size()); };
  try {
    for (const Track& track : read_targets(file, options, JulianYear{2027}, resolve).tracks) {
      const Position position = track.position;
      if (!(position.lon_deg >= 0 && position.lon_deg < 360 && std::abs(position.lat_deg) <= 90)) {
        std::abort();
      }
    }
    import_catalog({.name = "stars"}, {file}, {.input = options, .dry_run = true});
  } catch (const Error& error) {
    if (error.code() == ErrorCode::internal) std::abort();
  }
  return 0;
}
