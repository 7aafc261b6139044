#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "clients/chart/chart.hpp"
#include "clients/chart/sheet.hpp"
#include "store/error.hpp"

namespace starcat {
namespace {

using chart::Loop;
using chart::Mark;
using protocol::GuideStars;
using protocol::Offset;

// More of any of these would hide the field.
constexpr std::size_t backdrop_stars = 2000;
constexpr std::size_t marked_rejections = 80;
constexpr std::size_t labelled_rejections = 12;

// Told apart with any kind of colour vision, and none is the red of a rejection.
constexpr std::array<std::string_view, 4> probe_colors{chart::blue, "#00805c", "#b26b00",
                                                       "#8a4baf"};
constexpr std::string_view red = "#d0342c", gray = "#7b8591";

std::string_view color_of(std::size_t probe) { return probe_colors[probe % probe_colors.size()]; }

// Lays one probe's shapes on the sky.
struct Projector {
  Vector direction(Offset point) const {
    return plane.direction(
        {Angle::arcsec(probe.mirror_x ? -point.x_arcsec : point.x_arcsec).radians(),
         Angle::arcsec(probe.mirror_y ? -point.y_arcsec : point.y_arcsec).radians()});
  }

  Loop curve(const protocol::PatrolArc& arc, double radius) const {
    const double sweep = protocol::sweep_deg(arc.from_deg, arc.to_deg);
    const int steps = static_cast<int>(std::ceil(sweep / 3));
    Loop loop;
    for (int step = 0; step <= steps; ++step) {
      const double bearing = (arc.from_deg + sweep * step / steps) * radians_per_degree;
      loop.push_back(direction({arc.center.x_arcsec + radius * std::sin(bearing),
                                arc.center.y_arcsec + radius * std::cos(bearing)}));
    }
    return loop;
  }

  std::vector<Loop> operator()(const protocol::PatrolArc& arc) const {
    Loop outer = curve(arc, arc.radius_arcsec);
    const Loop inner = curve(arc, arc.inner_arcsec);
    if (protocol::sweep_deg(arc.from_deg, arc.to_deg) < 360) {
      outer.insert(outer.end(), inner.rbegin(), inner.rend());
    } else if (arc.inner_arcsec > 0) {
      return {outer, inner};
    }
    return {outer};
  }
  std::vector<Loop> operator()(const protocol::PatrolBox& box) const {
    return (*this)(protocol::PatrolPolygon{protocol::corners(box)});
  }
  std::vector<Loop> operator()(const protocol::PatrolPolygon& polygon) const {
    Loop loop;
    for (const Offset vertex : polygon.vertices) loop.push_back(direction(vertex));
    return {loop};
  }

  std::vector<std::vector<Loop>> all(const std::vector<protocol::PatrolShape>& shapes) const {
    std::vector<std::vector<Loop>> areas;
    for (const protocol::PatrolShape& shape : shapes) areas.push_back(std::visit(*this, shape));
    return areas;
  }

  TangentPlane plane;
  const protocol::Probe& probe;
};

std::vector<Projector> projectors(const GuideStars& answer) {
  if (!answer.instrument) fail(ErrorCode::bad_request, "a chart needs an answer with `explain`");
  std::vector<Projector> all;
  for (const protocol::Probe& probe : answer.instrument->probes) {
    all.push_back({TangentPlane(answer.center, answer.position_angle), probe});
  }
  return all;
}

// It holds the target and the fields, so an off-axis guider's is not centred on the target.
chart::Window window_of(const GuideStars& answer) {
  Loop everything{to_vector(answer.center)};
  for (const Projector& projector : projectors(answer)) {
    for (const std::vector<Loop>& area : projector.all(projector.probe.field)) {
      everything.insert(everything.end(), area.front().begin(), area.front().end());
    }
  }
  const TangentPlane plane(answer.center);
  PlanePoint low, high;
  for (const Vector direction : everything) {
    const PlanePoint point = plane.project(direction);
    low = {std::min(low.x, point.x), std::min(low.y, point.y)};
    high = {std::max(high.x, point.x), std::max(high.y, point.y)};
  }
  const Vector middle = plane.direction({(low.x + high.x) / 2, (low.y + high.y) / 2});
  // Close to a pole, north at the middle would not be the target's north.
  const bool is_polar =
      90 - std::abs(answer.center.lat_deg) < 50 * separation(middle, plane.z_axis).degrees();
  return chart::window_round(is_polar ? answer.center : to_position(middle), everything);
}

struct Label {
  Vector direction;
  std::string text;
  std::string_view color;
};

void mark_chosen(const GuideStars& answer, chart::Sheet& sheet, std::vector<Label>& labels) {
  const Table& table = answer.stars.table;
  std::vector<chart::Star> stars = chart::brightest_stars(table, max_chart_stars);
  const auto rank_of = [&](const chart::Star& star) { return table.at("rank").integer(star.row); };
  std::ranges::stable_sort(stars, {}, rank_of);
  for (const chart::Star& star : stars) {
    const std::string_view probe = table.at("probe").text(star.row);
    const auto report = std::ranges::find(answer.probes, probe, &protocol::ProbeReport::name);
    const std::string_view color = color_of(report - answer.probes.begin());
    const std::int64_t rank = rank_of(star);
    const std::string name = fmt::format("{} {}: {}", probe, rank, star.id);
    sheet.add_mark(star.direction, rank == 1 ? Mark::chosen : Mark::backup, color, name);
    if (answer.probes.size() == 1) {
      const std::string magnitude =
          std::isnan(star.magnitude) ? "" : fmt::format(" ({:.1f})", star.magnitude);
      labels.push_back({star.direction, fmt::format("{}: {}{}", rank, star.id, magnitude), color});
    } else {
      labels.push_back(
          {star.direction, rank == 1 ? std::string(probe) : std::to_string(rank), color});
    }
  }
}

void mark_rejected(const GuideStars& answer, chart::Sheet& sheet, std::vector<Label>& labels) {
  // One probe may reject a star that another chose, or that another has rejected already.
  std::set<std::string> marked;
  for (chart::Star& star : chart::brightest_stars(answer.stars.table, max_chart_stars)) {
    marked.insert(std::move(star.id));
  }
  const std::size_t most = marked.size() + marked_rejections;
  std::size_t labelled = 0;
  for (const chart::Star& star : chart::brightest_stars(answer.rejected, max_chart_stars)) {
    const std::string reason(answer.rejected.at("reason").text(star.row));
    if (reason == "outranked" || marked.size() >= most || !marked.insert(star.id).second) continue;
    const std::string tooltip =
        fmt::format("{} {}", star.id, answer.rejected.at("detail").text(star.row));
    if (reason == "too_faint" || reason == "too_bright" || reason == "no_magnitude") {
      sheet.add_mark(star.direction, Mark::out_of_range, gray, tooltip);
      continue;
    }
    sheet.add_mark(star.direction, Mark::rejected, red, tooltip);
    if (labelled++ < labelled_rejections) labels.push_back({star.direction, reason, red});
  }
}

// The backdrop, and any chosen star that was too faint to be in it.
std::vector<chart::Star> stars_to_draw(const GuideStars& answer, const Table& backdrop) {
  std::vector<chart::Star> stars = chart::brightest_stars(backdrop, max_chart_stars);
  for (chart::Star& star : chart::brightest_stars(answer.stars.table, max_chart_stars)) {
    if (std::ranges::find(stars, star.id, &chart::Star::id) != stars.end()) continue;
    stars.push_back(std::move(star));
  }
  return stars;
}

std::string subtitle_of(const protocol::Guide& request, const GuideStars& answer) {
  std::string text = request.view.catalog + " · ICRS";
  if (answer.stars.epoch) text += fmt::format(" · epoch {:.1f}", answer.stars.epoch->value);
  if (std::holds_alternative<protocol::GuideCircle>(request.field)) return text;
  return fmt::format("{} · {} at PA {:.1f}°", text, answer.instrument->name,
                     answer.position_angle.degrees());
}

}  // namespace

protocol::Search backdrop_search(const protocol::Guide& request, const GuideStars& answer) {
  const chart::Window window = window_of(answer);
  const Angle side = Angle::radians(2 * std::tan(std::min(window.half_width.radians(), 1.2)));
  return {.view = {.catalog = request.view.catalog, .epoch = answer.stars.epoch},
          .shape = Box{window.center, side, side},
          .order = Order::magnitude,
          .limit = backdrop_stars};
}

std::string guide_chart(const protocol::Guide& request, const GuideStars& answer,
                        const Table& backdrop) {
  chart::Sheet sheet(window_of(answer));
  std::size_t probe = 0;
  for (const Projector& projector : projectors(answer)) {
    sheet.add_field(projector.all(projector.probe.field), projector.all(projector.probe.exclude),
                    color_of(probe++));
  }
  sheet.add_stars(stars_to_draw(answer, backdrop));
  sheet.add_mark(to_vector(answer.center), Mark::target, chart::ink, "target");

  std::vector<Label> labels;  // placed last, to keep clear of every mark
  mark_chosen(answer, sheet, labels);
  mark_rejected(answer, sheet, labels);
  for (const Label& label : labels) sheet.add_label(label.direction, label.text, label.color);

  sheet.add_key(Mark::target, chart::ink, "target");
  sheet.add_key(Mark::chosen, chart::blue, "chosen");
  sheet.add_key(Mark::backup, chart::blue, "backup");
  sheet.add_key(Mark::rejected, red, "rejected");
  sheet.add_key(Mark::out_of_range, gray, "too faint or bright");
  return sheet.svg("Guide stars for " + chart::position_in_words(answer.center),
                   subtitle_of(request, answer), answer.problem);
}

}  // namespace starcat
