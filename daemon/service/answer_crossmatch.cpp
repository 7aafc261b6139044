#include "daemon/service/answer_search.hpp"
#include "daemon/service/result_columns.hpp"
#include "store/search/crossmatch.hpp"

namespace starcat {
namespace {

// Enough targets that sorting them pays, and few enough to share a request among the workers.
constexpr std::size_t share_targets = 32768;
// Enough to judge the pace by, and few enough for any page.
constexpr std::size_t first_wave_targets = 256;

void check_targets(const protocol::Crossmatch& request, const Limits& limits) {
  const std::size_t count = request.lon_deg.size();
  check_limit(count, limits.targets, "targets", "targets");
  if (request.lat_deg.size() != count ||
      (!request.radii_deg.empty() && request.radii_deg.size() != count)) {
    fail(ErrorCode::bad_request, "the targets have {} longitudes, {} latitudes and {} radii", count,
         request.lat_deg.size(), request.radii_deg.size());
  }
  if (request.cursor > count)
    fail(ErrorCode::bad_request, "the cursor is not from this cross-match");
  spend(3 * (count - request.cursor));
  for (std::size_t target = request.cursor; target < count; ++target) {
    try {
      checked_position({request.lon_deg[target], request.lat_deg[target]});
      if (!request.radii_deg.empty()) checked_radius(Angle::degrees(request.radii_deg[target]));
    } catch (const Error& error) {
      fail(error.code(), "a target is wrong: {}", error.what());
    }
  }
}

// A run of consecutive targets, answered on one thread.
struct Share {
  std::size_t first, count;
  Piece piece = {};
  std::size_t done = 0;  // the targets that `piece` covers
};

// Copies the stored columns of a growing list of matches. A record that is read again at once is
// still in the cache, which it has left by the end of the search.
class GrowingCopy {
 public:
  explicit GrowingCopy(const ResultColumns& plan) : plan_(plan) {}

  void catch_up(std::span<const Row> rows) {
    Table more = plan_.copied(rows.subspan(rows_));
    if (rows_ == 0) {
      table_ = std::move(more);
    } else {
      append(table_, more);
    }
    rows_ = rows.size();
  }
  Table finish(std::span<const Row> rows) && {
    catch_up(rows);
    return std::move(table_);
  }

 private:
  const ResultColumns& plan_;
  Table table_;
  std::size_t rows_ = 0;
};

class Answerer {
 public:
  Answerer(const AnswerContext& context, const protocol::Crossmatch& request)
      : context_(context),
        request_(request),
        frame_(request.view.frame, request.view.epoch),
        plan_(context.catalog, request.columns, request.filter.band, frame_, true,
              request.view.epoch),
        page_(context.page_rows(plan_.width() + 1)) {}

  // In waves, each as long as what is left of the page allows at the pace so far.
  StarsDraft answer() const {
    const std::size_t total = request_.lon_deg.size(), first = request_.cursor;
    const std::size_t end = std::min(total, first + page_);
    StarsDraft draft{make_stars(context_.catalog, request_.view.epoch, {})};
    std::size_t next = first;
    for (std::size_t wave = first_wave_targets; wave > 0;) {
      const std::size_t wave_end = std::min(end, next + wave);
      next = answer_wave(next, wave_end, draft);
      if (next < wave_end || next == end) break;
      const double room = std::clamp(1 / (page_used() + 1e-9) - 1, 0.0, 1e6);
      wave = static_cast<std::size_t>(static_cast<double>(next - first) * room);
    }
    if (next == first && next < total) draft = answer_crowded_target(next++);
    if (next < total) draft.stars.next_cursor = next;
    if (context_.catalog.schema().coverage.is_cut() && next > first) {
      note_coverage(context_.catalog, request_.filter, least_covered(first, next), draft.stars);
    }
    return draft;
  }

 private:
  Cone cone_of(std::size_t target) const {
    return {
        {request_.lon_deg[target], request_.lat_deg[target]},
        request_.radii_deg.empty() ? request_.radius : Angle::degrees(request_.radii_deg[target])};
  }

  // The first of these targets' circles to leave the catalogue's sky, or else any.
  Ring least_covered(std::size_t first, std::size_t end) const {
    const Coverage& coverage = context_.catalog.schema().coverage;
    for (; first + 1 < end && !coverage.is_whole_sky(); ++first) {
      spend(2);
      const Cone cone = cone_of(first);
      if (!coverage.holds(frame_.to_icrs(cone.center).lat_deg, cone.radius)) break;
    }
    return Region(cone_of(first), frame_).bounds();
  }

  // Adds the rows of some leading targets, and returns the first target that is left.
  std::size_t answer_wave(std::size_t first, std::size_t end, StarsDraft& draft) const {
    std::vector<Share> shares = deal(first, end);
    // Only `find_all` can give more rows than it has targets.
    const std::size_t most =
        (page_ - std::min<std::size_t>(page_, draft.stars.count)) / shares.size();
    in_parallel(shares.size(), [&](std::size_t i) { fill(shares[i], most); });
    for (Share& share : shares) {
      if (share.first != first) break;
      draft.stars.count += share.piece.order.size();
      draft.pieces.push_back(std::move(share.piece));
      first += share.done;
    }
    return first;
  }

  std::vector<Share> deal(std::size_t first, std::size_t end) const {
    const std::size_t count =
        std::max<std::size_t>(1, (end - first + share_targets - 1) / share_targets);
    std::vector<Share> shares;
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t from = (end - first) * i / count, to = (end - first) * (i + 1) / count;
      shares.push_back({first + from, to - from});
    }
    return shares;
  }

  // Answers as many of the share's targets as fit in `most` rows, which may be none.
  void fill(Share& share, std::size_t most) const {
    for (share.done = share.count;; share.done /= 4) {
      GrowingCopy copy(plan_);
      std::optional<Matches> matches = match(share.first, share.done, most, copy);
      if (!matches) continue;
      share.done = matches->done;
      share.piece = piece_of(std::move(*matches), share.first, std::move(copy));
      return;
    }
  }

  // When not even the first few targets fit in their share of a page, the first gets all of it.
  StarsDraft answer_crowded_target(std::size_t target) const {
    const Query query{Region(cone_of(target), frame_), request_.filter, request_.view.epoch};
    Matches matches{nearest_first(context_.catalog, query, page_ + 1).found};
    Found& found = matches.found;
    const bool truncated = found.order.size() > page_;
    if (truncated) found.order.pop_back();
    if (request_.keep_unmatched && found.order.empty()) found = Found::of({&no_match, 1});
    matches.targets.resize(found.rows.size());
    StarsDraft draft = draft_stars(context_.catalog, request_.view.epoch,
                                   piece_of(std::move(matches), target, GrowingCopy(plan_)));
    draft.stars.truncated = truncated;
    if (truncated) {
      draft.stars.notes.push_back(fmt::format(
          "a target has more matches than the {} that fill a reply; it keeps the nearest", page_));
    }
    return draft;
  }

  std::optional<Matches> match(std::size_t first, std::size_t count, std::size_t most,
                               GrowingCopy& copy) const {
    MatchQuery query{.ra_deg = std::span(request_.lon_deg).subspan(first, count),
                     .dec_deg = std::span(request_.lat_deg).subspan(first, count),
                     .radius = request_.radius,
                     .find_all = request_.find_all,
                     .filter = request_.filter,
                     .epoch = request_.view.epoch,
                     .keep_unmatched = request_.keep_unmatched,
                     .may_pause = true};
    if (plan_.copies_from_core_alone()) {
      query.after_batch = [&copy](std::span<const Row> rows) { copy.catch_up(rows); };
    }
    if (!request_.radii_deg.empty())
      query.radii_deg = std::span(request_.radii_deg).subspan(first, count);
    std::vector<double> ra_deg, dec_deg;
    if (frame_.frame() != Frame::icrs) {
      spend(200 * count);
      for (std::size_t i = 0; i < count; ++i) {
        const Position icrs = frame_.to_icrs(Position{query.ra_deg[i], query.dec_deg[i]});
        ra_deg.push_back(icrs.lon_deg);
        dec_deg.push_back(icrs.lat_deg);
      }
      query.ra_deg = ra_deg;
      query.dec_deg = dec_deg;
    }
    return crossmatch(context_.catalog, query, most);
  }

  Piece piece_of(Matches matches, std::size_t first_target, GrowingCopy copy) const {
    std::vector<std::int64_t> targets(matches.targets.begin(), matches.targets.end());
    for (std::int64_t& target : targets) target += static_cast<std::int64_t>(first_target);
    Table copied = std::move(copy).finish(matches.found.rows);
    Piece piece = plan_.piece(std::move(matches.found), std::move(copied));
    std::vector<Column>& columns = piece.table.columns;
    for (Column& column : columns) {
      if (column.info.name != "sep_arcsec") column.info.name.insert(0, "match_");
    }
    columns.emplace(columns.begin(), ColumnInfo{"target", ColumnType::int64}, std::move(targets));
    return piece;
  }

  const AnswerContext& context_;
  const protocol::Crossmatch& request_;
  FrameConverter frame_;
  ResultColumns plan_;
  std::size_t page_;
};

}  // namespace

StarsDraft answer_stars(const AnswerContext& context, const protocol::Crossmatch& request) {
  expect(100 * std::min(request.lon_deg.size() - request.cursor, context.page_rows(1)));
  check_targets(request, context.limits);
  return Answerer(context, request).answer();
}

}  // namespace starcat
