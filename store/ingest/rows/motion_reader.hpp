// Turns a row's motion into ICRS mas/yr, and finds when the star was at its position.
#pragma once

#include "store/ingest/roles/epoch_source.hpp"
#include "store/ingest/rows/position_reader.hpp"

namespace starcat::ingest {

struct RowMotion {
  Position position;  // ICRS
  ProperMotion motion = {NAN, NAN};
  std::optional<JulianYear> epoch = {};
  bool had_stand_in = false;
};

// True of every stand-in, and of infinities, but of few real motions. In mas/yr, and with no
// branch.
inline bool may_be_motion_stand_in(double ra, double dec) {
  const double east = std::abs(ra), north = std::abs(dec);
  return ((ra == dec) & (north >= 99)) | (east >= 99'999) | (north >= 99'999);
}

// For the user: "motions such as -999, -999, taken for none: 3".
std::string stand_in_note(std::uint64_t count);

// Immutable, and safe to use from many threads.
class MotionReader {
 public:
  // `date` is that of any apparent positions.
  MotionReader(std::optional<MotionColumns> columns, std::optional<Epoch> epoch,
               std::optional<JulianYear> date);

  const std::optional<MotionColumns>& columns() const { return columns_; }
  const std::optional<Epoch>& epoch() const { return epoch_; }

  // `position` is what `positions` gave for the row. It may come back refined, since in FK4 it
  // depends on the epoch. Throws an Error that names the column and the value.
  RowMotion read(const PositionReader& positions, const Table& rows, std::size_t row,
                 Position position) const;
  // That of every row, if they share one and a frame.
  std::optional<JulianYear> sole_epoch(const PositionReader& positions) const;
  // Empty if it is not known.
  std::optional<JulianYear> epoch_of(const PositionReader& positions, const Table& rows,
                                     std::size_t row) const;

 private:
  std::optional<MotionColumns> columns_;
  std::optional<Epoch> epoch_;
  std::optional<JulianYear> date_;
};

}  // namespace starcat::ingest
