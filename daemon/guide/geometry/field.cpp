#include "daemon/guide/geometry/field.hpp"

#include <limits>

#include "store/error.hpp"
#include "store/work/budget.hpp"

namespace starcat::guide {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

bool encloses(const std::vector<Segment>& polygon, Point point) {
  spend(6 * polygon.size());
  bool inside = false;
  for (const Segment edge : polygon) {
    if (edge.touches(point)) return true;
    const bool straddles = (edge.from.y > point.y) != (edge.to.y > point.y);
    const bool passes_right = (cross(edge.step(), point - edge.from) < 0) == (edge.step().y > 0);
    if (straddles && passes_right) inside = !inside;
  }
  return inside;
}

// These add the fractions of `path` at which it meets an edge or a rim.
void add_crossings(Segment path, Segment edge, std::vector<double>& fractions) {
  constexpr double slack = 1e-9;  // a path through a vertex must not slip between its two edges
  const double slant = cross(path.step(), edge.step());
  if (slant == 0) return;
  const double on_path = cross(edge.from - path.from, edge.step()) / slant;
  const double on_edge = cross(edge.from - path.from, path.step()) / slant;
  if (on_path > 0 && on_path < 1 && on_edge > -slack && on_edge < 1 + slack) {
    fractions.push_back(on_path);
  }
}

void add_crossings(Segment path, Circle rim, std::vector<double>& fractions) {
  const double span = dot(path.step(), path.step());
  const double closest = dot(rim.center - path.from, path.step()) / span;
  const Point miss = path.at(closest) - rim.center;
  const double half_chord_squared = (rim.radius * rim.radius - dot(miss, miss)) / span;
  if (!(half_chord_squared >= 0)) return;
  const double half_chord = std::sqrt(half_chord_squared);
  for (const double fraction : {closest - half_chord, closest + half_chord}) {
    if (fraction > 0 && fraction < 1) fractions.push_back(fraction);
  }
}

std::vector<double> crossings(Segment path, const PatrolField& field) {
  spend(6 * (field.edges().size() + field.rims().size()));
  std::vector<double> fractions;
  for (const Segment edge : field.edges()) add_crossings(path, edge, fractions);
  for (const Circle rim : field.rims()) add_crossings(path, rim, fractions);
  return fractions;
}

void add_meetings(Circle a, Circle b, std::vector<Point>& points) {
  const double apart = length(b.center - a.center);
  if (apart == 0) return;
  const double along = (a.radius * a.radius - b.radius * b.radius + apart * apart) / (2 * apart);
  if (std::abs(along) > a.radius) return;
  const double aside = std::sqrt(a.radius * a.radius - along * along);
  const Point toward = (b.center - a.center) * (1 / apart);
  points.push_back(a.center + on_sky({aside, along}, toward));
  points.push_back(a.center + on_sky({-aside, along}, toward));
}

}  // namespace

bool PatrolField::Arc::faces(Point direction) const {
  if (sweep >= 360) return true;
  const bool is_past_start = cross(start, direction) >= -edge_arcsec;
  const bool is_before_end = cross(direction, end) >= -edge_arcsec;
  return sweep <= 180 ? is_past_start && is_before_end : is_past_start || is_before_end;
}

bool PatrolField::Arc::contains(Point point) const {
  const double radius = length(point - outer.center);
  return radius <= outer.radius + edge_arcsec && radius >= inner - edge_arcsec &&
         faces(point - outer.center);
}

bool PatrolField::Shapes::contains(Point point) const {
  spend(10 + 8 * arcs.size());
  return std::ranges::any_of(arcs, [&](const Arc& arc) { return arc.contains(point); }) ||
         std::ranges::any_of(polygons, [&](const auto& edges) { return encloses(edges, point); });
}

PatrolField::PatrolField(std::span<const protocol::PatrolShape> shapes) {
  for (const protocol::PatrolShape& shape : shapes) add(shape, {1, 1}, included_);
}

PatrolField::PatrolField(const protocol::Probe& probe, std::span<const protocol::Offset> chip) {
  const Point mirror = mirror_of(probe);
  for (const protocol::PatrolShape& shape : probe.field) add(shape, mirror, included_);
  for (const protocol::PatrolShape& shape : probe.exclude) add(shape, mirror, excluded_);
  if (!chip.empty()) add_polygon(chip, {1, 1}, probe.field.empty() ? included_ : chip_);
  if (probe.margin_arcsec == 0) return;
  keep_margin(probe.margin_arcsec);
  if (is_empty()) {
    fail(ErrorCode::bad_request, "a margin of {} arcsec leaves probe {} no field; make it smaller",
         probe.margin_arcsec, probe.name);
  }
}

void PatrolField::keep_margin(double arcsec) {
  Boundary found = boundary();
  Boundary::Curves inset = found.inset(arcsec, [this](Point point) { return contains(point); });
  edges_ = std::move(inset.edges);
  rims_ = std::move(inset.rims);
  boundary_ = std::move(found);
  margin_ = arcsec;
}

// A field that has any point has a corner, or a whole circle for its boundary.
bool PatrolField::is_empty() const {
  const auto holds = [this](Point point) { return contains(point); };
  return std::ranges::none_of(edges_, holds, [](Segment edge) { return edge.at(0.5); }) &&
         std::ranges::none_of(rims_, holds, [](Circle rim) { return rim.at(0); }) &&
         std::ranges::none_of(corners(), holds);
}

Boundary PatrolField::boundary() const {
  return {edges_, rims_, corners(), [this](Point point) { return contains(point); }};
}

void PatrolField::add(const protocol::PatrolShape& shape, Point mirror, Shapes& shapes) {
  if (const auto* arc = std::get_if<protocol::PatrolArc>(&shape)) {
    add_arc(*arc, mirror, shapes);
  } else if (const auto* box = std::get_if<protocol::PatrolBox>(&shape)) {
    add_polygon(protocol::corners(*box), mirror, shapes);
  } else {
    add_polygon(std::get<protocol::PatrolPolygon>(shape).vertices, mirror, shapes);
  }
}

void PatrolField::add_arc(const protocol::PatrolArc& arc, Point mirror, Shapes& shapes) {
  const Point center = mirrored(to_point(arc.center), mirror);
  Point start = mirrored(heading(arc.from_deg), mirror);
  Point end = mirrored(heading(arc.to_deg), mirror);
  if (mirror.x != mirror.y) std::swap(start, end);  // one reflection reverses the sense
  const double sweep = protocol::sweep_deg(arc.from_deg, arc.to_deg);
  shapes.arcs.push_back({{center, arc.radius_arcsec}, arc.inner_arcsec, start, end, sweep});

  rims_.push_back({center, arc.radius_arcsec});
  if (arc.inner_arcsec > 0) rims_.push_back({center, arc.inner_arcsec});
  if (sweep >= 360) return;
  for (const Point side : {start, end}) {
    edges_.push_back({center + side * arc.inner_arcsec, center + side * arc.radius_arcsec});
  }
}

void PatrolField::add_polygon(std::span<const protocol::Offset> vertices, Point mirror,
                              Shapes& shapes) {
  std::vector<Segment>& polygon = shapes.polygons.emplace_back();
  polygon.reserve(vertices.size());
  Point previous = mirrored(to_point(vertices.back()), mirror);
  for (const protocol::Offset vertex : vertices) {
    const Point next = mirrored(to_point(vertex), mirror);
    if (length(next - previous) > 0) polygon.push_back({previous, next});
    previous = next;
  }
  edges_.insert(edges_.end(), polygon.begin(), polygon.end());
}

bool PatrolField::contains(Point point) const {
  return included_.contains(point) && !excluded_.contains(point) &&
         (chip_.polygons.empty() || chip_.contains(point)) &&
         (margin_ == 0 || boundary_.distance(point) >= margin_ - edge_arcsec);
}

bool PatrolField::contains(Segment path) const {
  if (!contains(path.from)) return false;
  if (dot(path.step(), path.step()) == 0) return true;
  if (!contains(path.to)) return false;
  // Between two crossings, the path is all inside or all outside.
  std::vector<double> fractions = crossings(path, *this);
  std::ranges::sort(fractions);
  fractions.push_back(1);
  double previous = 0;
  for (const double fraction : fractions) {
    if (!contains(path.at((previous + fraction) / 2))) return false;
    previous = fraction;
  }
  return true;
}

std::vector<Point> PatrolField::corners() const {
  std::vector<Point> points;
  points.reserve(4 * edges_.size());
  for (const Segment edge : edges_) {
    points.push_back(edge.from);
    points.push_back(edge.to);
    for (const double fraction : crossings(edge, *this)) points.push_back(edge.at(fraction));
  }
  for (std::size_t i = 0; i < rims_.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) add_meetings(rims_[i], rims_[j], points);
  }
  return points;
}

Circle PatrolField::enclosing_circle() const {
  Point low{infinity, infinity}, high{-infinity, -infinity};
  const auto include = [&](Point point) {
    low = {std::min(low.x, point.x), std::min(low.y, point.y)};
    high = {std::max(high.x, point.x), std::max(high.y, point.y)};
  };
  for (const auto& polygon : included_.polygons) {
    for (const Segment edge : polygon) include(edge.from);
  }
  for (const Arc& arc : included_.arcs) {
    for (const Point direction : {arc.start, arc.end, {0, 1}, {1, 0}, {0, -1}, {-1, 0}}) {
      if (!arc.faces(direction)) continue;
      include(arc.outer.center + direction * arc.inner);
      include(arc.outer.center + direction * arc.outer.radius);
    }
  }
  const Point center = (low + high) * 0.5;
  return {center, std::min(length(high - center), farthest_from(center))};
}

double PatrolField::nearest_to_axis() const {
  if (included_.contains({})) return 0;
  double nearest = infinity;
  for (const auto& polygon : included_.polygons) {
    for (const Segment edge : polygon) nearest = std::min(nearest, edge.nearest({}));
  }
  for (const Arc& arc : included_.arcs) {
    const double offset = length(arc.outer.center);
    nearest = std::min(nearest, std::max({0.0, offset - arc.outer.radius, arc.inner - offset}));
  }
  return nearest;
}

double PatrolField::farthest_from(Point point) const {
  double farthest = 0;
  for (const auto& polygon : included_.polygons) {
    for (const Segment edge : polygon) farthest = std::max(farthest, length(edge.from - point));
  }
  for (const Arc& arc : included_.arcs) {
    farthest = std::max(farthest, length(arc.outer.center - point) + arc.outer.radius);
  }
  return farthest;
}

}  // namespace starcat::guide
