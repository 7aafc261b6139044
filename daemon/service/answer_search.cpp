#include "daemon/service/answer_search.hpp"

#include <fmt/format.h>

#include "daemon/service/result_columns.hpp"
#include "store/search/compiled_filter.hpp"

namespace starcat {
namespace {

// Where a page ended: the last star's row above the number of rows sent so far.
struct PageCursor {
  Row last_row = 0;
  std::uint32_t sent = 0;

  static PageCursor from(std::uint64_t word) {
    return {static_cast<Row>(word >> 32), static_cast<std::uint32_t>(word)};
  }
  std::uint64_t word() const { return std::uint64_t{last_row} << 32 | sent; }
};

// The `limit` stars that follow the cursor. Only an order by magnitude ranks the earlier ones
// again.
std::vector<Hit> search_after(const Catalog& catalog, Query query, Order order, PageCursor cursor,
                              std::size_t limit) {
  if (cursor.sent == 0) return search(catalog, query, order, limit);
  if (order == Order::none) return search(catalog, query, order, limit, cursor.last_row + 1);
  if (order == Order::magnitude) {
    std::vector<Hit> hits = search(catalog, query, order, cursor.sent + limit);
    hits.erase(hits.begin(),
               hits.begin() + std::min<std::ptrdiff_t>(cursor.sent, std::ssize(hits)));
    return hits;
  }
  const Position position = catalog.position(cursor.last_row, query.epoch);
  const Hit last{cursor.last_row, position,
                 separation(*query.region.center(), to_vector(position))};
  query.region = query.region.beyond(last.separation);
  const std::uint64_t ties = count(
      catalog, {query.region.within(last.separation), query.filter, query.epoch, query.deadline});
  std::vector<Hit> hits = search(catalog, query, order, ties + limit);
  std::erase_if(hits, [&](const Hit& hit) { return !nearer(last, hit); });
  return hits;
}

void reorder(const Catalog& catalog, const Filter& filter, Order order, std::vector<Hit>& hits) {
  if (order == Order::separation) return;
  std::sort(hits.begin(), hits.end(), [](const Hit& a, const Hit& b) { return a.row < b.row; });
  if (order == Order::none) return;
  const Column band = catalog.read(band_column(catalog, filter), rows_of(hits));
  std::vector<std::pair<double, std::size_t>> ranked;
  for (std::size_t i = 0; i < hits.size(); ++i) {
    ranked.emplace_back(band.is_null(i) ? HUGE_VAL : band.number(i), i);
  }
  std::sort(ranked.begin(), ranked.end());
  const std::vector<Hit> by_row = hits;
  for (std::size_t i = 0; i < hits.size(); ++i) hits[i] = by_row[ranked[i].second];
}

std::string missing_note(const Catalog& catalog, const std::vector<std::string_view>& ids) {
  constexpr std::size_t most = 10;
  const std::size_t shown = std::min(ids.size(), most);
  return fmt::format("catalogue {} has no star with id {}{}", catalog.name(),
                     fmt::join(std::span(ids).first(shown), ", "),
                     ids.size() > shown ? fmt::format(", nor {} more", ids.size() - shown) : "");
}

}  // namespace

void check_limit(std::size_t count, std::uint32_t limit, std::string_view what,
                 std::string_view key) {
  if (count > limit) {
    fail(ErrorCode::too_large, "{} {} are over the limit of {}; ask for fewer, or raise limits.{}",
         count, what, limit, key);
  }
}

protocol::Stars answer_stars(const AnswerContext& context, const protocol::Search& request) {
  const auto& [catalog, limits, allowance] = context;
  if (const auto* polygon = std::get_if<Polygon>(&request.shape)) {
    check_limit(polygon->vertices.size(), limits.vertices, "vertices", "vertices");
  }
  const std::optional<JulianYear> epoch = request.view.epoch;
  const FrameConverter frame(request.view.frame, epoch);
  const Query query{Region(request.shape, frame), request.filter, epoch, allowance.deadline};
  const bool centered = query.region.center().has_value();
  const ResultColumns plan(catalog, request.columns, request.filter.band, frame, centered, epoch);
  if (request.count_only) {
    protocol::Stars stars = make_stars(catalog, epoch, {});
    stars.count = count(catalog, query);
    return stars;
  }

  const Order order = request.order == Order::separation && !centered ? Order::none : request.order;
  const std::uint64_t asked = request.limit.value_or(max_rows);
  const std::uint64_t limit =
      std::min<std::uint64_t>(asked, order == Order::none ? max_rows : limits.sorted_rows);
  const PageCursor cursor = PageCursor::from(request.cursor);
  if (cursor.sent > limit || (cursor.sent > 0 && cursor.last_row >= catalog.rows())) {
    fail(ErrorCode::bad_request, "the cursor is not from this search");
  }
  std::size_t page = std::min<std::uint64_t>(context.page_rows(plan.width()), limit - cursor.sent);
  if (request.page_rows != 0) page = std::min<std::size_t>(page, request.page_rows);

  // One star more than is sent tells whether there are more.
  const std::vector<Hit> hits = search_after(catalog, query, order, cursor, page + 1);
  protocol::Stars stars =
      make_stars(catalog, epoch, plan.table(std::span(hits).first(std::min(page, hits.size()))));
  if (hits.size() <= page) return stars;
  const auto sent = static_cast<std::uint32_t>(cursor.sent + page);
  stars.truncated = sent == limit;
  if (!stars.truncated) stars.next_cursor = PageCursor{hits[page - 1].row, sent}.word();
  if (stars.truncated && limit < asked) {
    stars.notes.push_back(fmt::format(
        "a sorted answer ends at {} rows (limits.sorted_rows); an unsorted one has no end", limit));
  }
  return stars;
}

protocol::Stars answer_stars(const AnswerContext& context, const protocol::Nearest& request) {
  const Catalog& catalog = context.catalog;
  const std::optional<JulianYear> epoch = request.view.epoch;
  const FrameConverter frame(request.view.frame, epoch);
  const Query query{Region(Cone{request.center, request.radius}, frame), request.filter, epoch,
                    context.allowance.deadline};
  const ResultColumns plan(catalog, request.columns, request.filter.band, frame, true, epoch);
  const std::size_t page = context.page_rows(plan.width());
  std::vector<Hit> hits =
      search(catalog, query, Order::separation, std::min<std::size_t>(request.count, page + 1));
  const bool truncated = hits.size() > page;
  if (truncated) hits.pop_back();
  reorder(catalog, request.filter, request.order, hits);
  protocol::Stars stars = make_stars(catalog, epoch, plan.table(hits));
  stars.truncated = truncated;
  if (truncated) {
    stars.notes.push_back(
        fmt::format("the nearest {} fill one reply; for more, search a cone with a limit", page));
  }
  return stars;
}

protocol::Stars answer_stars(const AnswerContext& context, const protocol::Get& request) {
  const auto& [catalog, limits, allowance] = context;
  check_limit(request.ids.size() + request.rows.size(), limits.targets, "ids and rows", "targets");
  const std::optional<JulianYear> epoch = request.view.epoch;
  const ResultColumns plan(catalog, request.columns, request.filter.band,
                           FrameConverter(request.view.frame, epoch), false, epoch);
  const CompiledFilter compiled(catalog, request.filter, epoch);
  const std::size_t page = context.page_rows(plan.width());

  std::vector<Row> rows;
  std::vector<std::string_view> missing;
  for (const std::string& id : request.ids) {
    if (rows.size() > page) break;
    allowance.deadline.check();
    const std::vector<Row> found = catalog.find_id(id);
    if (found.empty()) missing.push_back(std::string_view(id).substr(0, 80));
    rows.insert(rows.end(), found.begin(), found.end());
  }
  std::copy_if(request.rows.begin(), request.rows.end(), std::back_inserter(rows),
               [&](Row row) { return row < context.catalog.rows(); });
  const bool truncated = rows.size() > page;
  if (truncated) rows.resize(page);
  std::erase_if(rows, [&](Row row) { return !compiled.in_magnitude_range(row); });

  std::vector<Hit> hits;
  for (const Row row : compiled.keep_passing(rows))
    hits.push_back({row, catalog.position(row, epoch)});
  protocol::Stars stars = make_stars(catalog, epoch, plan.table(hits));
  stars.truncated = truncated;
  if (truncated)
    stars.notes.push_back(fmt::format("{} rows fill one reply; ask for fewer at once", page));
  if (!missing.empty()) stars.notes.push_back(missing_note(catalog, missing));
  return stars;
}

}  // namespace starcat
