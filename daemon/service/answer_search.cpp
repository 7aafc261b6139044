#include "daemon/service/answer_search.hpp"

#include <fmt/format.h>

#include "daemon/service/pages.hpp"
#include "daemon/service/result_columns.hpp"
#include "store/search/compiled_filter.hpp"

namespace starcat {
namespace {

void reorder(const Catalog& catalog, const Filter& filter, Order order, std::vector<Hit>& hits) {
  if (order == Order::separation) return;
  spend(150 * hits.size());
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

StarsDraft draft_stars(const Catalog& catalog, std::optional<JulianYear> epoch, Piece piece) {
  StarsDraft draft{make_stars(catalog, epoch, {})};
  draft.stars.count = piece.order.size();
  draft.pieces.push_back(std::move(piece));
  return draft;
}

void note_coverage(const Catalog& catalog, const Filter& filter, const Ring& searched,
                   protocol::Stars& stars) {
  const Coverage& coverage = catalog.schema().coverage;
  if (!coverage.is_cut()) return;
  if (!coverage.is_whole_sky() &&
      !coverage.holds(to_position(searched.center).lat_deg, searched.outer)) {
    stars.notes.push_back(sky_limit_note(catalog.name(), coverage));
  }
  if (!filter.band.empty() && catalog.find_column(filter.band) != catalog.find_column("mag"))
    return;
  std::string note =
      magnitude_limit_note(catalog.name(), coverage, filter.brightest, filter.faintest);
  if (!note.empty()) stars.notes.push_back(std::move(note));
}

void check_limit(std::size_t count, std::uint32_t limit, std::string_view what,
                 std::string_view key) {
  if (count > limit) {
    fail(ErrorCode::too_large, "{} {} are over the limit of {}; ask for fewer, or raise limits.{}",
         count, what, limit, key);
  }
}

StarsDraft answer_stars(const AnswerContext& context, const protocol::Search& request) {
  const auto& [catalog, limits, rankings] = context;
  if (const auto* polygon = std::get_if<Polygon>(&request.shape)) {
    check_limit(polygon->vertices.size(), limits.vertices, "vertices", "vertices");
  }
  const std::optional<JulianYear> epoch = request.view.epoch;
  const FrameConverter frame(request.view.frame, epoch);
  const Query query{Region(request.shape, frame), request.filter, epoch};
  const bool centered = query.region.center().has_value();
  const ResultColumns plan(catalog, request.columns, request.filter.band, frame, centered, epoch);
  if (request.count_only) {
    protocol::Stars stars = make_stars(catalog, epoch, {});
    const PageCursor cursor =
        PageCursor::from(request.count_in_pages ? request.cursor : 0, catalog, 0);
    const Count counted = count(catalog, query, cursor.leg(request.count_in_pages));
    stars.count = counted.stars;
    stars.next_cursor = PageCursor{counted.paused_after.value_or(0)}.word();
    note_coverage(catalog, request.filter, query.region.bounds(), stars);
    return {std::move(stars)};
  }

  const Order order = request.order == Order::separation && !centered ? Order::none : request.order;
  const std::uint64_t asked = request.limit.value_or(max_rows);
  const std::uint64_t limit =
      std::min<std::uint64_t>(asked, order == Order::none ? max_rows : limits.sorted_rows);
  const PageCursor cursor = PageCursor::from(request.cursor, catalog, limit);
  std::size_t page = std::min<std::uint64_t>(context.page_rows(plan.width()), limit - cursor.sent);
  if (request.page_rows != 0) page = std::min<std::size_t>(page, request.page_rows);

  auto [found, next_cursor, truncated] =
      find_page(context, {request, query, order, cursor, page, limit});
  if (found.order.size() < found.rows.size() / 2) found = Found::of(found.hits());
  StarsDraft draft = draft_stars(catalog, epoch, plan.piece(std::move(found)));
  draft.stars.truncated = truncated;
  draft.stars.next_cursor = next_cursor;
  note_coverage(catalog, request.filter, query.region.bounds(), draft.stars);
  if (truncated && limit < asked) {
    draft.stars.notes.push_back(fmt::format(
        "a sorted answer ends at {} rows (limits.sorted_rows); an unsorted one has no end", limit));
  }
  return draft;
}

StarsDraft answer_stars(const AnswerContext& context, const protocol::Nearest& request) {
  const Catalog& catalog = context.catalog;
  const std::optional<JulianYear> epoch = request.view.epoch;
  const FrameConverter frame(request.view.frame, epoch);
  const Query query{Region(Cone{request.center, request.radius}, frame), request.filter, epoch};
  const ResultColumns plan(catalog, request.columns, request.filter.band, frame, true, epoch);
  const std::size_t page = context.page_rows(plan.width());
  std::vector<Hit> hits =
      search(catalog, query, Order::separation, std::min<std::size_t>(request.count, page + 1));
  const bool truncated = hits.size() > page;
  if (truncated) hits.pop_back();
  Ring searched = query.region.bounds();
  if (!hits.empty() && hits.size() == request.count) searched.outer = hits.back().separation;
  reorder(catalog, request.filter, request.order, hits);
  protocol::Stars stars = make_stars(catalog, epoch, plan.table(hits));
  stars.truncated = truncated;
  note_coverage(catalog, request.filter, searched, stars);
  if (truncated) {
    stars.notes.push_back(
        fmt::format("the nearest {} fill one reply; for more, search a cone with a limit", page));
  }
  return {std::move(stars)};
}

StarsDraft answer_stars(const AnswerContext& context, const protocol::Get& request) {
  const auto& [catalog, limits, rankings] = context;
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
    const std::vector<Row> found = catalog.find_id(id);
    if (found.empty()) missing.push_back(std::string_view(id).substr(0, 80));
    rows.insert(rows.end(), found.begin(), found.end());
  }
  std::copy_if(request.rows.begin(), request.rows.end(), std::back_inserter(rows),
               [&](Row row) { return row < context.catalog.rows(); });
  const bool truncated = rows.size() > page;
  if (truncated) rows.resize(page);
  spend(50 * rows.size());
  std::erase_if(rows, [&](Row row) { return !compiled.in_magnitude_range(row); });

  rows.resize(compiled.keep_passing(rows).size());
  const std::vector<Hit> hits = located(catalog, {Region(Cone{}), {}, epoch}, rows).hits();
  protocol::Stars stars = make_stars(catalog, epoch, plan.table(hits));
  stars.truncated = truncated;
  if (truncated)
    stars.notes.push_back(fmt::format("{} rows fill one reply; ask for fewer at once", page));
  if (!missing.empty()) stars.notes.push_back(missing_note(catalog, missing));
  return {std::move(stars)};
}

}  // namespace starcat
