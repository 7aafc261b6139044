// The answers that are a table of stars. Each throws whatever the store does.
#pragma once

#include "daemon/service/service.hpp"
#include "store/catalog/catalog.hpp"
#include "store/sky/region.hpp"

namespace starcat {

// What an answer is made from.
struct AnswerContext {
  const Catalog& catalog;
  const Limits& limits;
  KeptRankings& rankings;

  // The most rows in a reply of that many columns.
  std::size_t page_rows(std::size_t width) const {
    return std::max<std::size_t>(
        1, std::min<std::size_t>(limits.reply_rows,
                                 limits.reply_cells / std::max<std::size_t>(width, 1)));
  }
};

// Stars whose table, unless there are no pieces, is still in these.
struct StarsDraft {
  protocol::Stars stars;
  std::vector<Piece> pieces = {};
};
StarsDraft draft_stars(const Catalog& catalog, std::optional<JulianYear> epoch, Piece piece);

StarsDraft answer_stars(const AnswerContext& context, const protocol::Search& request);
StarsDraft answer_stars(const AnswerContext& context, const protocol::Nearest& request);
StarsDraft answer_stars(const AnswerContext& context, const protocol::Get& request);
StarsDraft answer_stars(const AnswerContext& context, const protocol::Crossmatch& request);
// This one looks in every catalogue that has names.
protocol::Stars answer_resolve(const OpenCatalogs& catalogs, const Limits& limits,
                               const protocol::Resolve& request);

// Says if stars that pass the filter, or that lie in the ring, may be among those that the
// catalogue leaves out.
void note_coverage(const Catalog& catalog, const Filter& filter, const Ring& searched,
                   protocol::Stars& stars);

// Throws too_large, naming the config key, if `count` of `what` is over the limit.
void check_limit(std::size_t count, std::uint32_t limit, std::string_view what,
                 std::string_view key);

}  // namespace starcat
