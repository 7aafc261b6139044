#include "clients/sql/common/row_stream.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "protocol/paging.hpp"

namespace starcat::sql {
namespace {

constexpr std::uint32_t first_page_rows = 1024;

std::uint32_t grown(std::uint32_t page_rows) { return std::min(page_rows * 4, 65'536U); }

// The daemon ends a sorted answer at a limit of its own, so this then asks anew from the last
// magnitude on.
class BrightestPages {
 public:
  BrightestPages(protocol::Responder& responder, protocol::Search search, Nulls nulls)
      : responder_(responder), search_(std::move(search)), nulls_come_(nulls) {
    Filter& filter = search_.filter;
    if (!filter.brightest && !filter.faintest) {
      protocol::Search unmeasured = search_;
      unmeasured.filter.conditions.push_back({"mag", Comparison::is_null});
      nulls_ = search_pages(responder, std::move(unmeasured));
      filter.brightest = -HUGE_VAL;
    }
    search_.order = Order::magnitude;
    search_.page_rows = 64;
  }

  std::optional<Table> operator()() {
    if (nulls_ && (is_over_ || nulls_come_ == Nulls::first)) {
      if (auto page = nulls_()) return page;
    }
    if (is_over_) return std::nullopt;
    const auto stars = responder_.ask<protocol::Stars>(search_);
    std::vector<std::uint32_t> unsent;
    for (std::uint32_t row = 0; row < stars.table.rows(); ++row) {
      const Place place{stars.table.columns[1].number(row), stars.table.columns[0].integer(row)};
      if (place <= last_) continue;
      unsent.push_back(row);
      last_ = place;
    }
    search_.cursor = stars.next_cursor;
    search_.page_rows = grown(search_.page_rows);
    is_over_ = stars.next_cursor == 0 && !stars.truncated;
    if (stars.truncated) ask_anew();
    return take(stars.table, unsent);
  }

 private:
  using Place = std::pair<double, std::int64_t>;  // magnitude and objid

  void ask_anew() {
    if (search_.filter.brightest == last_.first) {
      fail(ErrorCode::too_large,
           "too many stars share a magnitude to be sorted; write ORDER BY +mag");
    }
    search_.filter.brightest = last_.first;
  }

  protocol::Responder& responder_;
  protocol::Search search_;
  Nulls nulls_come_;
  Pages nulls_;
  Place last_{-HUGE_VAL, -1};
  bool is_over_ = false;
};

}  // namespace

Pages search_pages(protocol::Responder& responder, protocol::Search search, Order order) {
  search.order = order;
  search.page_rows = first_page_rows;
  return [&responder, search = std::move(search), more = true]() mutable -> std::optional<Table> {
    if (!more) return std::nullopt;
    auto stars = responder.ask<protocol::Stars>(search);
    if (stars.truncated)
      fail(ErrorCode::too_large, "more stars are to be sorted than the daemon's limit");
    more = stars.next_cursor != 0;
    search.cursor = stars.next_cursor;
    search.page_rows = grown(search.page_rows);
    return std::move(stars.table);
  };
}

Pages brightest_pages(protocol::Responder& responder, protocol::Search search, Nulls nulls) {
  return BrightestPages(responder, std::move(search), nulls);
}

Counter search_counter(protocol::Responder& responder, protocol::Search search) {
  search.count_only = true;
  return [&responder, search = std::move(search)] {
    return protocol::ask_all(responder, search).count;
  };
}

Pages range_pages(protocol::Responder& responder, protocol::Get get, std::uint64_t begin,
                  std::uint64_t end) {
  return [&responder, get = std::move(get), begin, end,
          page_rows = first_page_rows]() mutable -> std::optional<Table> {
    if (begin >= end) return std::nullopt;
    get.rows.resize(std::min<std::uint64_t>(page_rows, end - begin));
    std::iota(get.rows.begin(), get.rows.end(), static_cast<std::uint32_t>(begin));
    begin += get.rows.size();
    page_rows = grown(page_rows);
    return protocol::ask_all(responder, get).table;
  };
}

Pages one_page(Table table) {
  return [page = std::optional(std::move(table))]() mutable { return std::exchange(page, {}); };
}

void RowStream::start(Pages pages, Counter counter) {
  clear();
  counter_ = std::move(counter);
  passed_ = 0;
  pages_ = std::move(pages);
  table_ = &page_;
  turn_page();
}

void RowStream::point_at(const Table& table, std::size_t row, std::size_t count) {
  pages_ = nullptr;
  counter_ = nullptr;
  table_ = &table;
  row_ = row;
  end_ = row + count;
}

void RowStream::turn_page() {
  if (is_only_counted_) return clear();
  passed_ += end_;
  clear();
  if (counter_ && passed_ >= first_page_rows) {
    end_ = std::exchange(counter_, nullptr)() - passed_;
    is_only_counted_ = true;
    return;
  }
  while (pages_ && end_ == 0) {
    std::optional<Table> page = pages_();
    if (!page) return;
    page_ = std::move(*page);
    end_ = page_.rows();
  }
}

void RowStream::fetch_counted() {
  std::size_t row = row_;
  for (clear(); row >= end_;) {
    row -= end_;
    turn_page();
    if (done()) fail(ErrorCode::internal, "a search has fewer rows than were counted");
  }
  row_ = row;
}

}  // namespace starcat::sql
