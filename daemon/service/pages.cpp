#include "daemon/service/pages.hpp"

#include "daemon/service/kept_rankings.hpp"
#include "protocol/codec.hpp"

namespace starcat {
namespace {

// `page` was asked for one star more than may be sent, which tells whether there are more.
FoundPage with_cursor(Page page, const PageRequest& request) {
  std::vector<std::uint32_t>& order = page.found.order;
  const bool is_full = order.size() > request.rows;
  if (is_full) order.pop_back();
  const auto sent = static_cast<std::uint32_t>(request.cursor.sent + order.size());
  const bool truncated = is_full && sent == request.limit;
  std::optional<Row> end = is_full ? std::nullopt : page.paused_after;
  if (is_full && !truncated) end = page.found.rows[order.back()];
  return {std::move(page.found), end ? PageCursor{*end, sent}.word() : 0, truncated};
}

class BrightestPage {
 public:
  BrightestPage(const AnswerContext& context, const PageRequest& request)
      : catalog_(context.catalog), kept_(context.rankings), request_(request) {}

  // The ranking is kept under the page's own cursor if it throws, so that a second attempt can use
  // it, and otherwise under the next.
  FoundPage find() {
    const std::uint64_t cursor = request_.cursor.word();
    if (cursor != 0) ranked_ = kept_.take(key_for(cursor));
    FoundPage page;
    try {
      page = with_cursor(next_stars(), request_);
    } catch (const OverBudget&) {
      if (cursor != 0 && kept_.has_room()) kept_.keep(key_for(cursor), std::move(ranked_));
      throw;
    }
    ranked_.next += page.found.order.size();
    if (page.next_cursor != 0 && (ranked_.in_hand || (has_page() && kept_.has_room()))) {
      kept_.keep(key_for(page.next_cursor), std::move(ranked_));
    }
    return page;
  }

 private:
  bool has_page() const {
    return ranked_.is_all || ranked_.rows.size() - ranked_.next > request_.rows;
  }

  Page next_stars() {
    if (!has_page() && !rank_more()) {
      return {{}, request_.cursor.leg(false).after.value_or(no_row)};
    }
    const std::span<const Row> rest = std::span(ranked_.rows).subspan(ranked_.next);
    const std::span<const Row> rows = rest.first(std::min(rest.size(), request_.rows + 1));
    expect(30 * rows.size());
    return {located(catalog_, request_.query, {rows.begin(), rows.end()})};
  }

  // It ranks ahead by thrice what has been sent, so that a long answer takes few passes over its
  // region, and a client that wants only the first page pays for no more.
  bool rank_more() {
    if (!ranked_.in_hand) {
      constexpr std::uint64_t most_ahead = 4'000'000;
      const std::uint64_t sent = request_.cursor.sent;
      const std::uint64_t ahead = std::min({3 * sent, most_ahead, request_.limit - sent});
      ranked_ = {Ranking(std::max<std::uint64_t>(ahead, request_.rows) + 1,
                         request_.cursor.leg(false).after)};
    }
    Ranking& ranking = *ranked_.in_hand;
    if (!ranking.advance(catalog_, request_.query, kept_.has_room())) return false;
    std::vector<Row> rows = ranking.rows();
    const bool is_all = rows.size() < ranking.limit();
    ranked_ = {.rows = std::move(rows), .is_all = is_all};
    return has_page() || rank_more();  // it was begun for smaller pages
  }

  std::string key_for(std::uint64_t cursor) const {
    const protocol::Search& search = request_.search;
    protocol::Search named{search.view, search.shape, search.filter};
    named.view.generation = catalog_.manifest().generation;
    named.cursor = cursor;
    const protocol::Buffer encoded = protocol::encode(named, 0);
    return {reinterpret_cast<const char*>(encoded.data()), encoded.size()};
  }

  const Catalog& catalog_;
  KeptRankings& kept_;
  const PageRequest& request_;
  RankedStars ranked_;
};

}  // namespace

PageCursor PageCursor::from(std::uint64_t word, const Catalog& catalog, std::uint64_t limit) {
  const PageCursor cursor{static_cast<Row>(word >> 32), static_cast<std::uint32_t>(word)};
  const bool is_at_start = word == 0 || (cursor.last_row == no_row && cursor.sent == 0);
  if (cursor.sent > limit || (!is_at_start && cursor.last_row >= catalog.rows())) {
    fail(ErrorCode::bad_request, "the cursor is not from this search");
  }
  return cursor;
}

FoundPage find_page(const AnswerContext& context, const PageRequest& request) {
  if (request.order == Order::magnitude) return BrightestPage(context, request).find();
  const auto find = request.order == Order::none ? in_row_order : nearest_first;
  return with_cursor(
      find(context.catalog, request.query, request.rows + 1, request.cursor.leg(true)), request);
}

}  // namespace starcat
