#include "tests/unit/guide/brute_shapes.hpp"

#include <algorithm>

namespace starcat::test {
namespace {

using namespace protocol;

double distance_to_side(Spot point, Spot from, Spot to) {
  const double along = std::clamp(((point - from) / (to - from)).real(), 0.0, 1.0);
  return std::abs(point - from - along * (to - from));
}

Verdict test_shape(const PatrolArc& arc, Spot point) {
  const Spot local = point - spot(arc.center);
  const double radius = std::abs(local);
  Verdict verdict{radius <= arc.radius_arcsec && radius >= arc.inner_arcsec,
                  std::abs(radius - arc.radius_arcsec)};
  if (arc.inner_arcsec > 0) {
    verdict.clearance = std::min(verdict.clearance, std::abs(radius - arc.inner_arcsec));
  }
  if (arc.to_deg - arc.from_deg == 360) return verdict;
  const double past = std::fmod(std::arg(local) / radians_per_degree - arc.from_deg + 1080, 360);
  if (past > std::fmod(arc.to_deg - arc.from_deg + 720, 360)) verdict = {false, HUGE_VAL};
  for (const double side : {arc.from_deg, arc.to_deg}) {
    verdict.clearance =
        std::min(verdict.clearance,
                 distance_to_side(local / turn(side), arc.inner_arcsec, arc.radius_arcsec));
  }
  return verdict;
}

Verdict test_shape(const PatrolBox& box, Spot point) {
  const Spot local = (point - spot(box.center)) / turn(box.angle_deg);
  const double x = std::abs(local.imag()) - box.width_arcsec / 2;
  const double y = std::abs(local.real()) - box.height_arcsec / 2;
  return {std::max(x, y) <= 0, std::min(x, y) > 0 ? std::hypot(x, y) : std::abs(std::max(x, y))};
}

Verdict test_shape(const PatrolPolygon& polygon, Spot point) {
  double winding = 0, clearance = HUGE_VAL;
  Spot from = spot(polygon.vertices.back());
  for (const Offset vertex : polygon.vertices) {
    winding += std::arg((spot(vertex) - point) / (from - point));
    clearance = std::min(clearance, distance_to_side(point, from, spot(vertex)));
    from = spot(vertex);
  }
  return {std::abs(winding) > 3, clearance};
}

Spot unmirrored(const Probe& probe, Spot point) {
  if (probe.mirror_x) point = std::conj(point);
  return probe.mirror_y ? -std::conj(point) : point;
}

using Ring = std::vector<Spot>;

double area_of(const Ring& ring) {
  double twice = 0;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    twice += (std::conj(ring[i]) * ring[(i + 1) % ring.size()]).imag();
  }
  return std::abs(twice) / 2;
}

// Sutherland and Hodgman's method. The window is convex, and its arguments rise.
Ring clipped(Ring ring, const Ring& window) {
  for (std::size_t side = 0; side < window.size(); ++side) {
    const Spot from = window[side], step = window[(side + 1) % window.size()] - from;
    Ring kept;
    for (std::size_t i = 0; i < ring.size(); ++i) {
      const Spot here = ring[i], next = ring[(i + 1) % ring.size()];
      const double a = ((here - from) / step).imag(), b = ((next - from) / step).imag();
      if (a >= 0) kept.push_back(here);
      if ((a >= 0) != (b >= 0)) kept.push_back(here + (next - here) * (a / (a - b)));
    }
    ring = std::move(kept);
  }
  return ring;
}

}  // namespace

Verdict test(const std::vector<PatrolShape>& shapes, Spot point) {
  Verdict all{false, HUGE_VAL};
  for (const PatrolShape& shape : shapes) {
    const Verdict one =
        std::visit([&](const auto& kind) { return test_shape(kind, point); }, shape);
    if (one.inside) return one;
    all.clearance = std::min(all.clearance, one.clearance);
  }
  return all;
}

Verdict test(const Probe& probe, Spot point) {
  point = unmirrored(probe, point);
  const Verdict field = test(probe.field, point);
  if (!field.inside) return field;
  const Verdict excluded = test(probe.exclude, point);
  const double clearance = std::min(field.clearance, excluded.clearance);
  if (excluded.inside) return {false, clearance};
  return {clearance >= probe.margin_arcsec, std::abs(clearance - probe.margin_arcsec)};
}

// Walks the path in steps too short to cross an edge unseen.
Verdict test_path(const Probe& probe, Spot start, Spot motion) {
  const double length = std::abs(motion);
  Verdict here = test(probe, start);
  if (!here.inside || here.clearance >= length) {
    return {here.inside, here.clearance - (here.inside ? length : 0)};
  }
  if (const Verdict end = test(probe, start + motion); !end.inside) return end;
  for (double gone = here.clearance; gone < length; gone += std::max(here.clearance, 1e-4)) {
    here = test(probe, start + motion * (gone / length));
    if (!here.inside) return here;
  }
  return {true, 0};
}

double shaded_share(const Probe& probe, const PatrolPolygon& science, Spot star) {
  const Arm& arm = probe.arm.value();
  star = unmirrored(probe, star);
  const Spot to_pivot = spot(arm.pivot) - star;
  const double a = arm.first_link_arcsec, b = arm.second_link_arcsec, d = std::abs(to_pivot);
  const double bend = std::acos(std::clamp((b * b + d * d - a * a) / (2 * b * d), -1.0, 1.0));
  const Spot link = std::polar(1.0, std::arg(to_pivot) + (arm.elbow_is_negative ? -bend : bend));
  Ring field;
  for (const Offset vertex : science.vertices) {
    field.push_back((unmirrored(probe, spot(vertex)) - star) / link);
  }
  const auto within = [&](double from, double to, double first_half, double last_half) {
    return area_of(clipped(
        field, {{from, -first_half}, {to, -last_half}, {to, last_half}, {from, first_half}}));
  };
  const double half = arm.mirror_arcsec / 2, wide = half + arm.taper_arcsec;
  return (within(-half, half, half, half) + within(half, wide, arm.neck_arcsec / 2, half) +
          within(wide, half + b, half, half)) /
         area_of(field);
}

}  // namespace starcat::test
