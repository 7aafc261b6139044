// The rows that are left out, and what the user is told of them.
#pragma once

#include "store/error.hpp"
#include "store/ingest/input.hpp"

namespace starcat::ingest {

// Which rows of one batch go on.
class KeptRows {
 public:
  // Takes the batch's line numbers and bad rows.
  explicit KeptRows(Batch& batch);

  // Calls `visit(row)` on each row that is still in. An Error from it makes the row bad.
  template <typename Visit>
  void for_each_row(Visit visit) {
    for (std::size_t row = 0; row < lines_.size(); ++row) {
      try {
        if (!dropped_[row]) visit(row);
      } catch (const Error& error) {
        dropped_[row] = true;
        bad_rows_.push_back({lines_[row], error.what()});
      }
    }
  }
  void drop_without_position(std::size_t row);
  void drop_beyond_limits(std::size_t row);

  // Takes the dropped rows out of the table.
  void apply(Table& table) const;
  // The number of each row that is still in, counting all rows, the bad too, from `before` + 1.
  std::vector<std::int64_t> row_numbers(std::uint64_t before) const;

 private:
  friend class RowCounts;
  std::string advice(bool are_first) const;

  std::vector<std::uint64_t> lines_;
  std::vector<bool> dropped_;
  std::vector<BadRow> bad_rows_;
  std::vector<std::uint64_t> unreadable_lines_, lines_without_position_;  // ascending
  std::uint64_t rows_beyond_limits_ = 0;
};

// Counts the rows of every batch, and those left out, in the order of the input.
class RowCounts {
 public:
  explicit RowCounts(bool skip_bad) : skip_bad_(skip_bad) {}

  // Throws bad_input for the first bad row, unless they are skipped.
  void add(const Sample& file, const KeptRows& kept);
  // Throws bad_input if there were rows and none was of use.
  void require_some() const;

  std::uint64_t rows_read() const { return rows_read_; }
  std::uint64_t bad_rows() const { return bad_rows_; }
  std::uint64_t rows_without_position() const { return rows_without_position_; }
  std::vector<std::string> notes() const;

 private:
  bool skip_bad_;
  std::uint64_t rows_read_ = 0, bad_rows_ = 0, rows_without_position_ = 0, rows_beyond_limits_ = 0;
  std::string first_bad_, first_without_position_;
};

[[noreturn]] void refuse_row(const Sample& file, const BadRow& row, std::string_view advice);

}  // namespace starcat::ingest
