#include "clients/sql/row_stream.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "protocol/paging.hpp"

namespace starcat::sql {
namespace {

constexpr std::uint32_t first_page_rows = 1024;

std::uint32_t grown(std::uint32_t page_rows) { return std::min(page_rows * 4, 65'536U); }

}  // namespace

Pages search_pages(protocol::Responder& responder, protocol::Search search) {
  search.order = Order::none;
  search.page_rows = first_page_rows;
  return [&responder, search = std::move(search), more = true]() mutable -> std::optional<Table> {
    if (!more) return std::nullopt;
    auto stars = responder.ask<protocol::Stars>(search);
    more = stars.next_cursor != 0;
    search.cursor = stars.next_cursor;
    search.page_rows = grown(search.page_rows);
    return std::move(stars.table);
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

void RowStream::start(Pages pages) {
  pages_ = std::move(pages);
  table_ = &page_;
  turn_page();
}

void RowStream::point_at(const Table& table, std::size_t row) {
  pages_ = nullptr;
  table_ = &table;
  row_ = row;
  end_ = row + 1;
}

void RowStream::turn_page() {
  clear();
  while (pages_ && end_ == 0) {
    std::optional<Table> page = pages_();
    if (!page) return;
    page_ = std::move(*page);
    end_ = page_.rows();
  }
}

}  // namespace starcat::sql
