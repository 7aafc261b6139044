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
  Table table = {};
  std::size_t done = 0;  // the targets that `table` covers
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
  protocol::Stars answer() const {
    const std::size_t total = request_.lon_deg.size(), first = request_.cursor;
    const std::size_t end = std::min(total, first + page_);
    Table table;
    std::size_t next = first;
    for (std::size_t wave = first_wave_targets; wave > 0;) {
      const std::size_t wave_end = std::min(end, next + wave);
      next = answer_wave(next, wave_end, table);
      if (next < wave_end || next == end) break;
      const double room = std::clamp(1 / (page_used() + 1e-9) - 1, 0.0, 1e6);
      wave = static_cast<std::size_t>(static_cast<double>(next - first) * room);
    }
    const bool crowded = next == request_.cursor && next < total;
    protocol::Stars stars =
        crowded ? answer_crowded_target(next++)
                : make_stars(context_.catalog, request_.view.epoch, std::move(table));
    if (next < total) stars.next_cursor = next;
    return stars;
  }

 private:
  // Adds the rows of some leading targets, and returns the first target that is left.
  std::size_t answer_wave(std::size_t first, std::size_t end, Table& table) const {
    std::vector<Share> shares = deal(first, end);
    // Only `find_all` can give more rows than it has targets.
    const std::size_t most = (page_ - table.rows()) / shares.size();
    in_parallel(shares.size(), [&](std::size_t i) { fill(shares[i], most); });
    for (const Share& share : shares) {
      if (share.first != first) break;
      append(table, share.table);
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
      std::optional<Matches> matches = match(share.first, share.done, most);
      if (!matches) continue;
      share.done = matches->done;
      if (request_.keep_unmatched) *matches = with_unmatched(*matches, share.done);
      if (request_.find_all && matches->hits.size() > most) continue;
      share.table = table_of(*matches, share.first);
      return;
    }
  }

  // When not even the first few targets fit in their share of a page, the first gets all of it.
  protocol::Stars answer_crowded_target(std::size_t target) const {
    const Angle radius =
        request_.radii_deg.empty() ? request_.radius : Angle::degrees(request_.radii_deg[target]);
    const Cone cone{{request_.lon_deg[target], request_.lat_deg[target]}, radius};
    const Query query{Region(cone, frame_), request_.filter, request_.view.epoch};
    Matches matches{.hits = search(context_.catalog, query, Order::separation, page_ + 1)};
    const bool truncated = matches.hits.size() > page_;
    if (truncated) matches.hits.pop_back();
    if (request_.keep_unmatched && matches.hits.empty()) matches.hits.push_back({no_row});
    matches.targets.resize(matches.hits.size());
    protocol::Stars stars =
        make_stars(context_.catalog, request_.view.epoch, table_of(matches, target));
    stars.truncated = truncated;
    if (truncated) {
      stars.notes.push_back(fmt::format(
          "a target has more matches than the {} that fill a reply; it keeps the nearest", page_));
    }
    return stars;
  }

  std::optional<Matches> match(std::size_t first, std::size_t count, std::size_t most) const {
    MatchQuery query{.ra_deg = std::span(request_.lon_deg).subspan(first, count),
                     .dec_deg = std::span(request_.lat_deg).subspan(first, count),
                     .radius = request_.radius,
                     .find_all = request_.find_all,
                     .filter = request_.filter,
                     .epoch = request_.view.epoch,
                     .may_pause = true};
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

  static Matches with_unmatched(const Matches& matches, std::size_t targets) {
    Matches all;
    std::size_t next = 0;
    for (std::uint32_t target = 0; target < targets; ++target) {
      const std::size_t first = next;
      while (next < matches.targets.size() && matches.targets[next] == target) {
        all.hits.push_back(matches.hits[next++]);
      }
      if (next == first) all.hits.push_back({no_row});
      all.targets.resize(all.hits.size(), target);
    }
    return all;
  }

  Table table_of(const Matches& matches, std::size_t first_target) const {
    Table table = plan_.table(matches.hits);
    for (Column& column : table.columns) {
      if (column.info.name != "sep_arcsec") column.info.name.insert(0, "match_");
    }
    std::vector<std::int64_t> targets(matches.targets.begin(), matches.targets.end());
    for (std::int64_t& target : targets) target += static_cast<std::int64_t>(first_target);
    table.columns.emplace(table.columns.begin(), ColumnInfo{"target", ColumnType::int64},
                          std::move(targets));
    return table;
  }

  const AnswerContext& context_;
  const protocol::Crossmatch& request_;
  FrameConverter frame_;
  ResultColumns plan_;
  std::size_t page_;
};

}  // namespace

protocol::Stars answer_stars(const AnswerContext& context, const protocol::Crossmatch& request) {
  expect(100 * std::min(request.lon_deg.size() - request.cursor, context.page_rows(1)));
  check_targets(request, context.limits);
  return Answerer(context, request).answer();
}

}  // namespace starcat
