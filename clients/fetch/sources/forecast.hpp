// How large a fetch will be, judged with no network.
#pragma once

#include "clients/fetch/sources/source.hpp"

namespace starcat::fetch {

// Stars are taken to be spread evenly, and all to be bright enough where the source does not count
// them by magnitude. Everything is 0 for a source that gives no sizes.
struct Forecast {
  std::uint64_t rows = 0, download_bytes = 0, stored_bytes = 0;
  std::uint64_t waiting_bytes = 0;  // what lies on the disk until the catalogue is published
};

Forecast forecast(const Source& source, const Coverage& cut);

}  // namespace starcat::fetch
