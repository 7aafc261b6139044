// Finds the stars of one page of a Search, and the cursor that leads to the next.
#pragma once

#include "daemon/service/answer_search.hpp"
#include "store/search/search.hpp"

namespace starcat {

// Where a page ended: a star's row above the number of rows sent so far. The star is the last that
// was sent, or of a short page the last that was passed.
struct PageCursor {
  Row last_row = 0;  // `no_row` if the search has yet to get past its first star
  std::uint32_t sent = 0;

  // Throws bad_request if no search of this catalogue, with this limit, could have given it.
  static PageCursor from(std::uint64_t word, const Catalog& catalog, std::uint64_t limit);
  std::uint64_t word() const { return std::uint64_t{last_row} << 32 | sent; }
  Leg leg(bool may_pause) const {
    return {word() == 0 || last_row == no_row ? std::nullopt : std::optional(last_row), may_pause};
  }
};

struct PageRequest {
  const protocol::Search& search;
  const Query& query;
  Order order;
  PageCursor cursor;
  std::size_t rows;     // that this page may hold
  std::uint64_t limit;  // over all pages
};

struct FoundPage {
  Found found;
  std::uint64_t next_cursor = 0;
  bool truncated = false;
};

// The page is short if the thread's Budget says that it is due.
FoundPage find_page(const AnswerContext& context, const PageRequest& request);

}  // namespace starcat
