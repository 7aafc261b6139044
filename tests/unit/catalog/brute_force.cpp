#include "tests/unit/catalog/brute_force.hpp"

#include <erfa.h>

#include <algorithm>

namespace starcat::test {
namespace {

constexpr double degree = radians_per_degree;
using Margin = std::function<double(Position)>;

// Standard coordinates, turned so that y lies along the position angle. Empty on the far side.
std::optional<PlanePoint> on_plane(Position star, Position center, Angle position_angle = {}) {
  double xi = 0, eta = 0;
  if (eraTpxes(star.lon_deg * degree, star.lat_deg * degree, center.lon_deg * degree,
               center.lat_deg * degree, &xi, &eta) != 0) {
    return std::nullopt;
  }
  const double sine = std::sin(position_angle.radians()),
               cosine = std::cos(position_angle.radians());
  return PlanePoint{xi * cosine - eta * sine, xi * sine + eta * cosine};
}

double margin(const Cone& cone, Position star) {
  const double distance = distance_radians(cone.center, star);
  return std::min(cone.radius < half_turn ? cone.radius.radians() - distance : 1,
                  cone.inner > Angle{} ? distance - cone.inner.radians() : 1);
}

double margin(const Rect& rect, Position star) {
  const double span = std::fmod(rect.lon_to_deg - rect.lon_from_deg + 720, 360);
  const double past = std::fmod(star.lon_deg - rect.lon_from_deg + 720, 360);
  const double in_lon =
      past <= span ? std::min(past, span - past) : -std::min(past - span, 360 - past);
  return degree * std::min({in_lon * std::cos(star.lat_deg * degree),
                            star.lat_deg - rect.lat_from_deg, rect.lat_to_deg - star.lat_deg});
}

double margin(const Box& box, Position star) {
  const auto point = on_plane(star, box.center, box.position_angle);
  if (!point) return -1;
  return std::min(box.width.radians() / 2 - std::abs(point->x),
                  box.height.radians() / 2 - std::abs(point->y));
}

double margin(const Ellipse& ellipse, Position star) {
  const auto point = on_plane(star, ellipse.center, ellipse.position_angle);
  if (!point) return -1;
  const double a = ellipse.semi_major.radians(), b = ellipse.semi_minor.radians();
  return (1 - std::hypot(point->x / b, point->y / a)) * std::min(a, b);
}

// Great circles are straight on the tangent plane, where counting crossings decides.
double margin(const std::vector<PlanePoint>& corners, PlanePoint p) {
  bool inside = false;
  double nearest = 1;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const PlanePoint a = corners[i], b = corners[(i + 1) % corners.size()];
    const double dx = b.x - a.x, dy = b.y - a.y;
    if ((a.y > p.y) != (b.y > p.y) && p.x < a.x + (p.y - a.y) * dx / dy) inside = !inside;
    const double along =
        std::clamp(((p.x - a.x) * dx + (p.y - a.y) * dy) / (dx * dx + dy * dy), 0.0, 1.0);
    nearest = std::min(nearest, std::hypot(p.x - a.x - along * dx, p.y - a.y - along * dy));
  }
  return inside ? nearest : -nearest;
}

}  // namespace

double distance_radians(Position a, Position b) {
  return eraSeps(a.lon_deg * degree, a.lat_deg * degree, b.lon_deg * degree, b.lat_deg * degree);
}

Position position_at(const Star& star, double years) {
  if (years == 0 || std::isnan(star.motion.dec_mas_yr)) return star.position;
  double ra = 0, dec = 0;
  eraTpsts(Angle::mas(star.motion.ra_cosdec_mas_yr * years).radians(),
           Angle::mas(star.motion.dec_mas_yr * years).radians(), star.position.lon_deg * degree,
           star.position.lat_deg * degree, &ra, &dec);
  return {ra / degree, dec / degree};
}

Margin margin_of(const Shape& shape, Position hub) {
  return std::visit(
      [&]<typename Kind>(const Kind& kind) -> Margin {
        if constexpr (std::is_same_v<Kind, Polygon>) {
          std::vector<PlanePoint> corners;
          for (const Position vertex : kind.vertices)
            corners.push_back(on_plane(vertex, hub).value());
          return [=](Position star) {
            const auto point = on_plane(star, hub);
            return point ? margin(corners, *point) : -1;
          };
        } else {
          return [=](Position star) { return margin(kind, star); };
        }
      },
      shape);
}

}  // namespace starcat::test
