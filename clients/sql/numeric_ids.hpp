// Beside a column of numbers, SQLite takes the text '007' for 7. A table is not told whether it
// will, so a number must find every id that may equal it.
#pragma once

#include "clients/sql/session.hpp"

namespace starcat::sql {

class NumericIds {
 public:
  // Reads all the ids of a catalogue, which are text, and keeps those that are numbers.
  explicit NumericIds(Snapshot& snapshot);

  // Generously: SQLite tests each row.
  void add_rows(double number, std::vector<std::uint32_t>& rows) const;

 private:
  std::vector<std::pair<double, std::uint32_t>> rows_by_number_;  // ascending
};

}  // namespace starcat::sql
