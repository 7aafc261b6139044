// Looks rows up one at a time, as a join does, without a request for each.
#pragma once

#include "clients/sql/common/snapshot.hpp"

namespace starcat::sql {

// With each row that it lacks, it fetches those likely to be wanted next: the ones that a search
// function is about to hand out, or the following ones if objids have been coming in order.
class RowCache {
 public:
  // The first of the columns is the objid.
  RowCache(Snapshot& snapshot, protocol::Columns columns);

  // Where in `table()` the row is, until the next call. The row must exist.
  std::size_t find(std::uint32_t row);
  const Table& table() const { return table_; }

 private:
  std::vector<std::uint32_t> guess_batch(std::uint32_t row);

  Snapshot& snapshot_;
  protocol::Get get_;  // its rows, which ascend, are the table's
  Table table_;
  std::size_t hits_ = 0;
  std::size_t batch_rows_ = 64;
  std::size_t next_expected_ = 0;
};

}  // namespace starcat::sql
