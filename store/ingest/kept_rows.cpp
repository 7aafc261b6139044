#include "store/ingest/kept_rows.hpp"

#include <algorithm>

namespace starcat::ingest {
namespace {

std::string where(const Sample& file, std::uint64_t line) {
  return fmt::format("{}, {} {}", file.header.file, file.has_lines ? "line" : "row", line);
}

const char* rows_word(std::uint64_t count) { return count == 1 ? "row" : "rows"; }

}  // namespace

KeptRows::KeptRows(Batch& batch)
    : lines_(std::move(batch.lines)),
      dropped_(lines_.size()),
      bad_rows_(std::move(batch.bad_rows)) {
  for (const BadRow& row : bad_rows_) unreadable_lines_.push_back(row.line);
  std::ranges::sort(unreadable_lines_);
}

void KeptRows::drop_without_position(std::size_t row) {
  dropped_[row] = true;
  lines_without_position_.push_back(lines_[row]);
}

void KeptRows::drop_beyond_limits(std::size_t row) {
  dropped_[row] = true;
  ++rows_beyond_limits_;
}

void KeptRows::apply(Table& table) const {
  const bool has_bad_values = bad_rows_.size() > unreadable_lines_.size();
  if (!has_bad_values && lines_without_position_.empty() && rows_beyond_limits_ == 0) return;
  std::vector<std::uint32_t> kept;
  for (std::uint32_t row = 0; row < lines_.size(); ++row) {
    if (!dropped_[row]) kept.push_back(row);
  }
  table = take(table, kept);
}

std::vector<std::int64_t> KeptRows::row_numbers(std::uint64_t before) const {
  std::vector<std::int64_t> numbers;
  numbers.reserve(lines_.size());
  std::size_t unreadable = 0;
  for (std::size_t row = 0; row < lines_.size(); ++row) {
    while (unreadable < unreadable_lines_.size() && unreadable_lines_[unreadable] < lines_[row]) {
      ++unreadable;
    }
    if (!dropped_[row]) numbers.push_back(static_cast<std::int64_t>(before + unreadable + row + 1));
  }
  return numbers;
}

// Skipping is no remedy where it would leave nothing, and the user should know if it leaves little.
std::string KeptRows::advice(bool are_first) const {
  const std::size_t rows = lines_.size() + unreadable_lines_.size(), bad = bad_rows_.size();
  if (are_first && bad + lines_without_position_.size() == rows) {
    return "no row near it is of use either; if the file is misread, --ra-col and --dec-col name "
           "the columns, and --ra-unit their unit";
  }
  const std::string skip = "--skip-bad leaves such rows out";
  return bad == 1 ? skip : fmt::format("{}, but they are {} of the {} around it", skip, bad, rows);
}

void RowCounts::add(const Sample& file, const KeptRows& kept) {
  if (bad_rows_ == 0 && !kept.bad_rows_.empty()) {
    const BadRow& first = *std::ranges::min_element(kept.bad_rows_, {}, &BadRow::line);
    if (!skip_bad_) refuse_row(file, first, kept.advice(rows_read_ == 0));
    first_bad_ = fmt::format("{}: {}", where(file, first.line), first.problem);
  }
  if (rows_without_position_ == 0 && !kept.lines_without_position_.empty()) {
    first_without_position_ = where(file, kept.lines_without_position_.front());
  }
  rows_read_ += kept.lines_.size() + kept.unreadable_lines_.size();
  bad_rows_ += kept.bad_rows_.size();
  rows_without_position_ += kept.lines_without_position_.size();
  rows_beyond_limits_ += kept.rows_beyond_limits_;
}

void RowCounts::require_some() const {
  const std::uint64_t left_out = bad_rows_ + rows_without_position_ + rows_beyond_limits_;
  if (rows_read_ == 0 || rows_read_ > left_out) return;
  if (rows_beyond_limits_ > 0) fail(ErrorCode::bad_input, "no row is within --mag and --dec");
  if (bad_rows_ > 0) fail(ErrorCode::bad_input, "no row can be used; the first is {}", first_bad_);
  fail(ErrorCode::bad_input,
       "no row has a position, from {} on; --ra-col and --dec-col choose other columns",
       first_without_position_);
}

std::vector<std::string> RowCounts::notes() const {
  std::vector<std::string> notes;
  if (rows_without_position_ > 0) {
    notes.push_back(fmt::format("skipped {} {} with no position; the first is {}",
                                rows_without_position_, rows_word(rows_without_position_),
                                first_without_position_));
  }
  if (rows_beyond_limits_ > 0) {
    notes.push_back(fmt::format("left out {} {} beyond --mag or --dec", rows_beyond_limits_,
                                rows_word(rows_beyond_limits_)));
  }
  if (bad_rows_ > 0) {
    notes.push_back(fmt::format("skipped {} bad {}; the first is {}", bad_rows_,
                                rows_word(bad_rows_), first_bad_));
  }
  return notes;
}

void refuse_row(const Sample& file, const BadRow& row, std::string_view advice) {
  fail(ErrorCode::bad_input, "{}: {}{}", where(file, row.line), row.problem,
       advice.empty() ? "" : fmt::format(" ({})", advice));
}

}  // namespace starcat::ingest
