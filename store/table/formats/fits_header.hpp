// Finds and describes a table in a FITS file, with CFITSIO.
#pragma once

#include "store/table/formats/reader.hpp"

namespace starcat::formats {

struct FitsTable {
  TableHeader header;
  std::uint64_t data_offset = 0, rows = 0;
  std::size_t row_bytes = 0;
  // Turns whole rows into a batch, given the number of the first.
  std::function<Batch(std::string_view rows, std::uint64_t first_row)> decode;
};

// `path` is an uncompressed file, which messages call `name`.
FitsTable describe_fits(const std::string& path, const std::string& name,
                        const ReadOptions& options);

}  // namespace starcat::formats
