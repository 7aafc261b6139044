#include "clients/sql/common/row_cache.hpp"

#include <algorithm>
#include <numeric>

#include "protocol/paging.hpp"

namespace starcat::sql {
namespace {

constexpr std::size_t fewest_rows_fetched = 16, most_rows_fetched = 8192;
constexpr std::uint32_t longest_stride = 8;  // between objids that count as coming in order
// A row that was not expected must not cost a search of millions that were.
constexpr std::size_t most_expected_searched = 65'536;

}  // namespace

RowCache::RowCache(Snapshot& snapshot, protocol::Columns columns)
    : snapshot_(snapshot), get_{.view = snapshot.view, .columns = std::move(columns)} {}

std::size_t RowCache::find(std::uint32_t row) {
  std::vector<std::uint32_t>& rows = get_.rows;
  if (!std::binary_search(rows.begin(), rows.end(), row)) {
    rows = guess_batch(row);
    std::sort(rows.begin(), rows.end());
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    table_ = protocol::ask_all(snapshot_, get_).table;
    if (table_.rows() != rows.size()) fail(ErrorCode::internal, "a look-up by objid lost rows");
    hits_ = 0;
  }
  ++hits_;
  return std::lower_bound(rows.begin(), rows.end(), row) - rows.begin();
}

std::vector<std::uint32_t> RowCache::guess_batch(std::uint32_t row) {
  const std::vector<std::uint32_t>& last = get_.rows;
  const bool paid = hits_ * longest_stride >= last.size();
  batch_rows_ =
      std::clamp(paid ? batch_rows_ * 4 : batch_rows_ / 4, fewest_rows_fetched, most_rows_fetched);

  const std::span expected(snapshot_.expected);
  for (const std::size_t from : {std::min(next_expected_, expected.size()), std::size_t{0}}) {
    const auto near =
        expected.subspan(from, std::min(most_expected_searched, expected.size() - from));
    const auto found = std::find(near.begin(), near.end(), row);
    if (found == near.end()) continue;
    const std::size_t first = from + (found - near.begin());
    const auto batch = expected.subspan(first, std::min(batch_rows_, expected.size() - first));
    next_expected_ = first + batch.size();
    return {batch.begin(), batch.end()};
  }

  const bool in_order = !last.empty() && row > last.back() && row - last.back() <= longest_stride;
  const std::uint64_t run = in_order ? std::min(last.size() * 4, batch_rows_) : 1;
  std::vector<std::uint32_t> batch(std::min(run, snapshot_.rows - row));
  std::iota(batch.begin(), batch.end(), row);
  return batch;
}

}  // namespace starcat::sql
