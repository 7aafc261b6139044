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

// A ranking that one attempt at a page has in hand, and the keys that it may be left under.
struct HeldRanking {
  RankedStars ranked = {};
  std::string own_key = {}, next_key = {};  // empty where it is not wanted
  std::size_t sent = 0;

  // An attempt may be given up at any point, even while its page is written. The ranking then stays
  // under the page's own cursor, or each new attempt would start it again and none would end.
  void leave(KeptRankings& kept, bool finished) {
    if (finished) ranked.next += sent;
    std::string& key = finished ? next_key : own_key;
    if (!key.empty()) kept.keep(std::move(key), std::move(ranked));
  }
};

class BrightestPage {
 public:
  BrightestPage(const AnswerContext& context, const PageRequest& request)
      : catalog_(context.catalog), kept_(context.rankings), request_(request) {}

  FoundPage find() {
    if (const std::uint64_t cursor = request_.cursor.word(); cursor != 0) {
      held_->own_key = key_for(cursor);
      ranked_ = kept_.take(held_->own_key);
    }
    const bool is_attempt = when_attempt_ends(
        [&kept = kept_, held = held_](bool finished) { held->leave(kept, finished); });
    FoundPage page = with_cursor(next_stars(), request_);
    held_->sent = page.found.order.size();
    if (page.next_cursor != 0 && (ranked_.in_hand || (has_page(held_->sent) && kept_.has_room()))) {
      held_->next_key = key_for(page.next_cursor);
    }
    if (!is_attempt) held_->leave(kept_, true);
    return page;
  }

 private:
  bool has_page(std::size_t after = 0) const {
    return ranked_.is_all || ranked_.rows.size() - ranked_.next - after > request_.rows;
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
  std::shared_ptr<HeldRanking> held_ = std::make_shared<HeldRanking>();
  RankedStars& ranked_ = held_->ranked;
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
