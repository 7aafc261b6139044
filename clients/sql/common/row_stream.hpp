// Rows that arrive a page at a time.
#pragma once

#include <functional>

#include "protocol/message.hpp"

namespace starcat::sql {

// Gives the next page, which may have no rows, or nothing after the last. The first column of every
// page is the objid.
using Pages = std::function<std::optional<Table>()>;

// Pages start small, for statements with a LIMIT, and grow. The responder must outlive them.
Pages search_pages(protocol::Responder& responder, protocol::Search search,
                   Order order = Order::none);
// The same, the brightest first. The catalogue has magnitudes, and they are the pages' second
// column. Stars with none come first, as ORDER BY mag has them, or last.
enum class Nulls : std::uint8_t { first, last };
Pages brightest_pages(protocol::Responder& responder, protocol::Search search, Nulls nulls);
// The rows from `begin` up to `end` that pass the filter of `get`.
Pages range_pages(protocol::Responder& responder, protocol::Get get, std::uint64_t begin,
                  std::uint64_t end);
Pages one_page(Table table);

// Counts the rows of such pages without fetching them.
using Counter = std::function<std::uint64_t()>;
Counter search_counter(protocol::Responder& responder, protocol::Search search);

// A place in such rows. SQL does not say that a statement only counts them, but it shows: once a
// page has gone by unread, the rest are counted, and fetched only if one is read after all.
class RowStream {
 public:
  void clear() {
    row_ = end_ = 0;
    is_only_counted_ = false;
  }
  void start(Pages pages, Counter counter = {});
  // Rows of a table that the caller keeps.
  void point_at(const Table& table, std::size_t row, std::size_t count = 1);
  void next() {
    if (++row_ == end_) turn_page();
  }

  // Must come before a row's values are used.
  void read_row() {
    counter_ = nullptr;
    if (is_only_counted_) fetch_counted();
  }

  bool done() const { return row_ >= end_; }
  const Column& column(std::size_t index) const { return table_->columns.at(index); }
  std::size_t row() const { return row_; }
  std::int64_t objid() const { return column(0).integer(row_); }
  // The last of the Pages. It stays at one address.
  const Table& page() const { return page_; }

 private:
  void turn_page();
  void fetch_counted();

  Pages pages_;
  Counter counter_;  // until a row is read
  std::uint64_t passed_ = 0;
  bool is_only_counted_ = false;  // the rows up to `end_`
  Table page_;
  const Table* table_ = nullptr;
  std::size_t row_ = 0, end_ = 0;
};

}  // namespace starcat::sql
