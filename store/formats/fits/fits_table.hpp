// What a FITS header says of its table.
#pragma once

#include "store/formats/fits/fits_unit.hpp"
#include "store/formats/reader.hpp"

namespace starcat::formats {

struct FitsTable {
  TableHeader header;
  std::uint64_t rows = 0;
  std::size_t row_bytes = 0;
  // Turns whole rows into a batch, given the number of the first.
  std::function<Batch(std::string_view rows, std::uint64_t first_row)> decode;
};

// `outer` is as for add_fits_frame.
FitsTable describe_fits(const std::string& file, const FitsUnit& unit, const FitsUnit& outer,
                        const ReadOptions& options);

}  // namespace starcat::formats
