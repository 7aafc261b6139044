#include <fmt/core.h>

#include "clients/chart/chart.hpp"
#include "clients/chart/sheet.hpp"

namespace starcat {
namespace {

using chart::Loop;

constexpr int steps = 120;  // to a curve, or to a side
constexpr std::size_t labelled_stars = 12;

// A shape's edges, in its own frame.
struct Figure {
  std::vector<Loop> loops;
  std::optional<Position> center = {};
};

// `point` is given the sine and cosine of angles all round a circle.
template <typename Point>
Loop round_loop(Point point) {
  Loop loop;
  for (int step = 0; step < steps; ++step) {
    const double angle = 2 * std::numbers::pi * step / steps;
    loop.push_back(point(std::sin(angle), std::cos(angle)));
  }
  return loop;
}

Loop great_circle_loop(const Loop& vertices) {
  const int pieces = vertices.size() < 100 ? steps / 4 : 1;
  Loop loop;
  for (std::size_t i = 0; i < vertices.size(); ++i) {
    const Vector from = vertices[i], to = vertices[(i + 1) % vertices.size()];
    for (int piece = 0; piece < pieces; ++piece) {
      loop.push_back(normalized(from + (to - from) * (1.0 * piece / pieces)));
    }
  }
  return loop;
}

Figure figure_of(const Cone& cone) {
  const TangentPlane plane(cone.center);
  Figure figure{.center = cone.center};
  for (const Angle radius : {cone.radius, cone.inner}) {
    if (radius <= Angle()) continue;
    const double radians = std::min(radius, Angle::degrees(179.99)).radians();
    figure.loops.push_back(round_loop([&](double sine, double cosine) {
      return plane.z_axis * std::cos(radians) +
             (plane.x_axis * sine + plane.y_axis * cosine) * std::sin(radians);
    }));
  }
  return figure;
}

Figure figure_of(const Rect& rect) {
  const double width = protocol::sweep_deg(rect.lon_from_deg, rect.lon_to_deg);
  const double height = rect.lat_to_deg - rect.lat_from_deg;
  const auto at = [&](double across, double up) {
    return to_vector({rect.lon_from_deg + width * across, rect.lat_from_deg + height * up});
  };
  Loop loop(std::size_t{4} * steps);
  for (int step = 0; step < steps; ++step) {
    const double part = 1.0 * step / steps;
    loop[step] = at(part, 0);
    loop[steps + step] = at(1, part);
    loop[2 * steps + step] = at(1 - part, 1);
    loop[3 * steps + step] = at(0, 1 - part);
  }
  return {{loop}};
}

Figure figure_of(const Box& box) {
  const TangentPlane plane(box.center, box.position_angle);
  const double x = box.width.radians() / 2, y = box.height.radians() / 2;
  return {{great_circle_loop({plane.direction({-x, -y}), plane.direction({x, -y}),
                              plane.direction({x, y}), plane.direction({-x, y})})},
          box.center};
}

Figure figure_of(const Ellipse& ellipse) {
  const TangentPlane plane(ellipse.center, ellipse.position_angle);
  const Loop loop = round_loop([&](double sine, double cosine) {
    return plane.direction(
        {ellipse.semi_minor.radians() * sine, ellipse.semi_major.radians() * cosine});
  });
  return {{loop}, ellipse.center};
}

Figure figure_of(const Polygon& polygon) {
  Loop vertices;
  for (const Position vertex : polygon.vertices) vertices.push_back(to_vector(vertex));
  return {{great_circle_loop(vertices)}};
}

Figure icrs_figure(const protocol::View& view, const Shape& shape) {
  Figure figure = std::visit([](const auto& kind) { return figure_of(kind); }, shape);
  const FrameConverter frame(view.frame, view.epoch);
  for (Loop& loop : figure.loops) {
    for (Vector& direction : loop) direction = frame.to_icrs(direction);
  }
  if (figure.center) figure.center = frame.to_icrs(checked_position(*figure.center));
  return figure;
}

Position middle_of(std::span<const Vector> directions) {
  Vector sum;
  for (const Vector direction : directions) sum = sum + direction;
  return length(sum) > 1e-6 ? to_position(sum) : Position{0, 90};
}

}  // namespace

std::string search_chart(const protocol::View& view, const std::optional<Shape>& shape,
                         const Table& stars) {
  const Figure figure = shape ? icrs_figure(view, *shape) : Figure();
  const std::vector<chart::Star> drawn = chart::brightest_stars(stars, max_chart_stars);
  Loop everything;
  for (const Loop& loop : figure.loops)
    everything.insert(everything.end(), loop.begin(), loop.end());
  for (const chart::Star& star : drawn) everything.push_back(star.direction);
  const Position center = figure.center.value_or(middle_of(everything));

  chart::Sheet sheet(chart::window_round(center, everything));
  for (const Loop& loop : figure.loops) sheet.add_outline(loop, chart::blue);
  sheet.add_stars(drawn);
  if (figure.center) {
    sheet.add_mark(to_vector(center), chart::Mark::target, chart::blue);
    sheet.add_key(chart::Mark::target, chart::blue, "centre");
  }
  for (std::size_t i = 0; i < std::min(drawn.size(), labelled_stars); ++i) {
    sheet.add_label(drawn[i].direction, drawn[i].id, chart::ink);
  }

  std::string subtitle = view.catalog + " · ICRS";
  if (view.epoch) subtitle += fmt::format(" · epoch {:.1f}", view.epoch->value);
  subtitle += fmt::format(" · {}{} star{}", drawn.size() == max_chart_stars ? "the brightest " : "",
                          drawn.size(), drawn.size() == 1 ? "" : "s");
  return sheet.svg("Stars at " + chart::position_in_words(center), subtitle);
}

}  // namespace starcat
