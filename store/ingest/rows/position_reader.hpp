// Turns a row's position, however it is written, into ICRS degrees.
#pragma once

#include "store/ingest/roles/position_columns.hpp"

namespace starcat::ingest {

// Immutable, and safe to use from many threads.
class PositionReader {
 public:
  // `date` is that of any apparent positions. Without it they are errors.
  PositionReader(PositionColumns columns, std::optional<JulianYear> date);

  const PositionColumns& columns() const { return columns_; }
  // Whether two columns of this table are ICRS degrees in all but perhaps a few bad cells.
  bool is_plain(const Table& rows) const;
  // The frame in which the row is written. Throws for an equinox that cannot be converted.
  SourceFrame frame(const Table& rows, std::size_t row) const;
  // Empty if the row has no position. Throws an Error that names the column and the value. The
  // epoch is as for SourceConverter.
  std::optional<Position> read(const Table& rows, std::size_t row,
                               std::optional<JulianYear> epoch = {}) const;
  // The same in the row's own frame.
  std::optional<Position> read_as_written(const Table& rows, std::size_t row) const;

 private:
  std::optional<Position> read_cells(const Table& rows, std::size_t row) const;

  PositionColumns columns_;
  SourceConverter usual_frame_;
  std::optional<SourceConverter> apparent_;
};

}  // namespace starcat::ingest
