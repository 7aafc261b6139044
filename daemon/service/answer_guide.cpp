#include "daemon/service/answer_guide.hpp"

#include <algorithm>
#include <iterator>

#include "daemon/guide/select.hpp"
#include "daemon/service/result_columns.hpp"

namespace starcat {
namespace {

Column offset_column(const char* name) { return Column({name, ColumnType::float64, "arcsec"}); }
Column angle_column(const char* name) {
  return Column({name, ColumnType::float64, "deg", "pos.posAng"});
}

// The columns that say which probe sees a star, and where.
struct Sightings {
  explicit Sightings(std::size_t rows) {
    hits.reserve(rows);
    for (Column* column : {&probe, &x, &y}) column->reserve(rows);
  }

  void add(const guide::ProbeSelection& owner, const Hit& hit, guide::Point focal) {
    hits.push_back(hit);
    probe.add_text(owner.report.name);
    // A free angle often puts a star on an axis, where rounding would print as -0.0000.
    x.add_real(std::abs(focal.x) < guide::edge_arcsec ? 0 : focal.x);
    y.add_real(std::abs(focal.y) < guide::edge_arcsec ? 0 : focal.y);
  }

  std::vector<Hit> hits;
  Column probe{{"probe", ColumnType::text}};
  Column x = offset_column("x_arcsec"), y = offset_column("y_arcsec");
};

// Every band that a probe ranks by is shown, beside the columns that were asked for.
ResultColumns plan_result(const guide::Scene& scene) {
  protocol::Columns columns = scene.request.columns;
  const std::string& first_band = scene.instrument.probes.front().band;
  for (const protocol::Probe& probe : scene.instrument.probes) {
    if (columns.only || probe.band.empty() || probe.band == first_band) continue;
    columns.names.push_back(probe.band);
  }
  return {scene.catalog, columns, first_band, scene.frame, true};
}

// Moves `added` in after the usual columns. A catalogue's column of the same name gives way.
Table make_table(const ResultColumns& plan, std::span<const Hit> hits, std::span<Column> added) {
  Table table = plan.table(hits);
  for (Column& column : table.columns) {
    const auto is_namesake = [&](const Column& other) {
      return other.info.name == column.info.name;
    };
    if (std::ranges::any_of(added, is_namesake)) column.info.name.insert(0, "catalog_");
  }
  const auto place = table.columns.begin() + static_cast<std::ptrdiff_t>(plan.usual_width());
  table.columns.insert(place, std::make_move_iterator(added.begin()),
                       std::make_move_iterator(added.end()));
  return table;
}

Table chosen_table(const ResultColumns& plan, const guide::Selection& selection, bool is_free) {
  std::size_t rows = 0;
  for (const guide::ProbeSelection& probe : selection.probes) rows += probe.stars.size();
  Sightings seen(rows);
  Column rank({"rank", ColumnType::int32});
  Column angle = angle_column("pa_deg");
  Column from = angle_column("pa_from_deg"), to = angle_column("pa_to_deg");
  for (Column* column : {&rank, &angle, &from, &to}) column->reserve(rows);
  for (const guide::ProbeSelection& probe : selection.probes) {
    std::int64_t place = 0;
    for (const guide::ChosenStar& star : probe.stars) {
      seen.add(probe, star.hit, star.focal);
      rank.add_integer(++place);
      angle.add_real(selection.position_angle_deg);
      from.add_real(guide::wrapped(star.usable.from));
      to.add_real(star.usable.to == 360 ? 360 : guide::wrapped(star.usable.to));
    }
  }
  std::array added{std::move(seen.probe), std::move(rank), std::move(seen.x), std::move(seen.y),
                   std::move(angle),      std::move(from), std::move(to)};
  return make_table(plan, seen.hits, std::span(added).first(added.size() - (is_free ? 0 : 2)));
}

Table rejected_table(const ResultColumns& plan, const guide::Selection& selection) {
  Sightings seen(0);
  Column reason({"reason", ColumnType::text}), detail({"detail", ColumnType::text});
  for (const guide::ProbeSelection& probe : selection.probes) {
    for (const guide::RejectedStar& star : probe.rejected) {
      seen.add(probe, star.hit, star.focal);
      reason.add_text(guide::reason_name(star.reason));
      detail.add_text(star.detail);
    }
  }
  std::array added{std::move(seen.probe), std::move(seen.x), std::move(seen.y), std::move(reason),
                   std::move(detail)};
  return make_table(plan, seen.hits, added);
}

void add_rejections(const guide::ProbeSelection& probe, std::vector<protocol::Rejections>& all) {
  for (std::size_t i = 0; i < guide::reason_count; ++i) {
    if (probe.counts[i] == 0) continue;
    const std::string_view reason = guide::reason_name(static_cast<guide::Reason>(i));
    all.push_back({probe.report.name, std::string(reason), probe.counts[i]});
  }
}

}  // namespace

protocol::GuideStars answer_guide(const Catalog& catalog, const protocol::Guide& request,
                                  std::span<const protocol::Instrument> configured,
                                  const Deadline& deadline) {
  guide::Scene scene = guide::make_scene(catalog, request, configured, deadline);
  const ResultColumns plan = plan_result(scene);
  guide::Selection selection = guide::select(scene);

  const bool is_free = request.rotation == protocol::Rotation::free;
  protocol::GuideStars answer{
      .stars = make_stars(catalog, scene.epoch, chosen_table(plan, selection, is_free)),
      .center = scene.center,
      .position_angle = Angle::degrees(selection.position_angle_deg),
      .problem = std::move(selection.problem)};
  std::ranges::move(selection.notes, std::back_inserter(answer.stars.notes));
  for (const guide::ProbeSelection& probe : selection.probes) {
    answer.probes.push_back(probe.report);
    add_rejections(probe, answer.rejections);
  }
  if (request.explain) {
    answer.rejected = rejected_table(plan, selection);
    answer.instrument = std::move(scene.instrument);
  }
  return answer;
}

}  // namespace starcat
