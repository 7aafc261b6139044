#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "clients/chart/chart.hpp"
#include "clients/chart/outlines.hpp"
#include "store/sky/local/time.hpp"

namespace starcat {
namespace {

using chart::Loop;
using chart::Mark;
using chart::ProbeOutlines;
using protocol::GuideStars;

// More of any of these would hide the field.
constexpr std::size_t backdrop_stars = 2000;
constexpr std::size_t marked_rejections = 80;
constexpr std::size_t labelled_rejections = 12;

// Told apart with any kind of colour vision, and none is the red of a rejection.
constexpr std::array<std::string_view, 4> probe_colors{chart::blue, "#00805c", "#b26b00",
                                                       "#8a4baf"};
constexpr std::string_view red = "#d0342c", gray = "#7b8591", gold = "#a88400";

std::string_view color_of(std::size_t probe) { return probe_colors[probe % probe_colors.size()]; }

// It holds the target and the fields, so an off-axis guider's is not centred on the target.
chart::Window window_of(const GuideStars& answer) {
  Loop everything{to_vector(answer.center)};
  const auto include = [&](const chart::Areas& areas) {
    for (const std::vector<Loop>& area : areas) {
      for (const Loop& loop : area) everything.insert(everything.end(), loop.begin(), loop.end());
    }
  };
  for (const ProbeOutlines& probe : chart::outlines_of(answer)) include(probe.field);
  include(chart::science_of(answer));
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

void draw_instrument(const GuideStars& answer, chart::Sheet& sheet, std::vector<Label>& labels) {
  for (const std::vector<Loop>& area : chart::science_of(answer)) {
    for (const Loop& loop : area) sheet.add_outline(loop, chart::ink);
    labels.push_back({area.front().front(), "science", chart::ink});
  }
  std::size_t number = 0;
  for (const ProbeOutlines& probe : chart::outlines_of(answer)) {
    const std::string_view color = color_of(number++);
    sheet.add_field(probe.field, probe.holes, color);
    for (const Loop& loop : probe.chip) sheet.add_outline(loop, color);
    for (const Loop& loop : probe.arm) sheet.add_shade(loop, color, "arm");
    for (const std::vector<Loop>& zone : probe.keep_out) {
      for (const Loop& loop : zone) sheet.add_outline(loop, red);
    }
  }
}

// The Moon is drawn where it is if any of it is in view, and otherwise pointed to.
void draw_local_sky(const GuideStars& answer, chart::Window window, chart::Sheet& sheet,
                    std::vector<Label>& labels) {
  if (!answer.aspect || !answer.moon) return;
  sheet.add_pointer(Angle::degrees(answer.aspect->zenith_deg()),
                    fmt::format("zenith {:.0f}°", 90 - answer.aspect->elevation_deg), chart::ink);
  const Vector moon = to_vector(answer.moon->center);
  const TangentPlane view(window.center);
  const Angle away = separation(moon, view.z_axis);
  if (away < window.half_width * std::numbers::sqrt2 + answer.moon->radius) {
    sheet.add_shade(chart::limb_of(*answer.moon), gold, "Moon");
  }
  if (away < window.half_width) {
    labels.push_back({moon, "Moon", gold});
  } else {
    sheet.add_pointer(
        Angle::radians(std::atan2(dot(moon, view.x_axis), dot(moon, view.y_axis))),
        fmt::format("Moon {:.1f}°", separation(moon, to_vector(answer.center)).degrees()), gold);
  }
}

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
  if (!std::holds_alternative<protocol::GuideCircle>(request.field)) {
    text += fmt::format(" · {} at PA {:.1f}°", chart::instrument_of(answer).name,
                        answer.position_angle.degrees());
  }
  if (answer.rotator) text += fmt::format(" · rotator {:.1f}°", answer.rotator->start_deg);
  if (answer.unix_time_s) text += " · " + format_time(*answer.unix_time_s);
  return text;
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
  const chart::Window window = window_of(answer);
  chart::Sheet sheet(window);
  std::vector<Label> labels;  // placed last, to keep clear of every mark
  draw_instrument(answer, sheet, labels);
  draw_local_sky(answer, window, sheet, labels);
  sheet.add_stars(stars_to_draw(answer, backdrop));
  sheet.add_mark(to_vector(answer.center), Mark::target, chart::ink, "target");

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
