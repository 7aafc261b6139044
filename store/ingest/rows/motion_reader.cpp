#include "store/ingest/rows/motion_reader.hpp"

#include "store/error.hpp"
#include "store/ingest/columns/cells.hpp"

namespace starcat::ingest {
namespace {

double motion_in(const Table& rows, std::size_t row, const Measure& measure) {
  try {
    return number_in(rows.columns[measure.place], row);
  } catch (const Error& error) {
    fail(ErrorCode::bad_input, "{}; --pm-ra-col none keeps the column as text", error.what());
  }
}

bool is_all_nines(double value) {
  const std::string digits = fmt::format("{:.7g}", static_cast<float>(std::abs(value)));
  return digits.size() >= 3 && digits.find_first_not_of("9.") == digits.npos;
}

// -999 in one axis alone may be real, but -999999 cannot: no star is a tenth as fast.
bool is_motion_stand_in(double ra, double dec, const MotionColumns& columns) {
  const double ra_mas = std::abs(ra * columns.ra.mas), dec_mas = std::abs(dec * columns.dec.mas);
  if ((ra_mas >= 99'999 && is_all_nines(ra)) || (dec_mas >= 99'999 && is_all_nines(dec))) {
    return true;
  }
  if (ra != dec || dec_mas < (dec < 0 ? 99 : 999)) return false;
  return is_all_nines(dec) || dec_mas >= 1e5 || dec == -32'768 || std::abs(dec) == 32'767;
}

}  // namespace

std::string stand_in_note(std::uint64_t count) {
  return fmt::format("motions that are stand-ins, such as -999, -999, taken for none: {}", count);
}

MotionReader::MotionReader(std::optional<MotionColumns> columns, std::optional<Epoch> epoch,
                           std::optional<JulianYear> date)
    : columns_(std::move(columns)), epoch_(std::move(epoch)), date_(date) {}

std::optional<JulianYear> MotionReader::sole_epoch(const PositionReader& positions) const {
  if (!epoch_ || epoch_->column || epoch_->is_equinox || positions.columns().equinox) return {};
  return epoch_->year;
}

std::optional<JulianYear> MotionReader::epoch_of(const PositionReader& positions, const Table& rows,
                                                 std::size_t row) const {
  if (!epoch_) return std::nullopt;
  if (epoch_->column) return epoch_in(rows.columns[*epoch_->column], row);
  if (!epoch_->is_equinox) return epoch_->year;
  const SourceFrame frame = positions.frame(rows, row);
  return frame == Frame::apparent ? date_ : JulianYear{frame.equinox()};
}

RowMotion MotionReader::read(const PositionReader& positions, const Table& rows, std::size_t row,
                             Position position) const {
  RowMotion star = {position};
  if (!columns_) return star;
  const double ra = motion_in(rows, row, columns_->ra), dec = motion_in(rows, row, columns_->dec);
  star.had_stand_in = is_motion_stand_in(ra, dec, *columns_);
  if (star.had_stand_in) return star;
  star.motion = {ra * columns_->ra.mas, dec * columns_->dec.mas};
  if (is_known(star.motion)) star.epoch = epoch_of(positions, rows, row);

  const SourceFrame written = positions.frame(rows, row);
  if (star.epoch && written.is_mean_equinox()) {
    star.position = positions.read(rows, row, star.epoch).value();
  }
  const SourceFrame axes =
      columns_->frame.value_or(written.is_mean_equinox() ? written : Frame::icrs);
  const SourceConverter converter(axes);
  const Position there = axes == written && axes != Frame::icrs
                             ? positions.read_as_written(rows, row).value()
                             : converter.from_icrs(position);
  if (columns_->lacks_cosdec) {
    star.motion.ra_cosdec_mas_yr *= std::cos(there.lat_deg * radians_per_degree);
  }
  star.motion = converter.to_icrs(there, star.motion);
  return star;
}

}  // namespace starcat::ingest
