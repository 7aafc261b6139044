#include "daemon/guide/reach.hpp"

namespace starcat::guide {
namespace {

// Rounding must not keep a star on the field's edge out of its cover.
constexpr double cover_margin_arcsec = 1e-3;

// Every contact between something on the sky and something on the focal plane comes to this: adds
// the position angles at which dot(seen(sky), focal) equals `product`.
void add_solutions(Point sky, Point focal, double product, std::vector<double>& angles) {
  const double cosine = product / (length(sky) * length(focal));
  if (!(std::abs(cosine) <= 1)) return;
  const double aligned = bearing({cross(focal, sky), dot(focal, sky)});
  const double aside = std::acos(cosine) / radians_per_degree;
  angles.push_back(aligned - aside);
  angles.push_back(aligned + aside);
}

// When a star lies on an edge or a rim.
void add_star_contacts(Point star, const PatrolField& field, Point dither,
                       std::vector<double>& angles) {
  const double radius = length(star);
  const Point axis = dither * -1;
  for (const Segment edge : field.edges()) {
    if (radius < edge.nearest(axis) - edge_arcsec) continue;
    if (radius > edge.farthest(axis) + edge_arcsec) continue;
    const Point normal = perpendicular(edge.step());
    add_solutions(star, normal, dot(edge.from - axis, normal), angles);
  }
  for (const Circle rim : field.rims()) {
    const Point center = rim.center - axis;
    const double product = (radius * radius + dot(center, center) - rim.radius * rim.radius) / 2;
    add_solutions(star, center, product, angles);
  }
}

// When a path runs through a corner, or grazes a rim.
void add_path_contacts(Segment path, const PatrolField& field, std::span<const Point> corners,
                       Point dither, std::vector<double>& angles) {
  const Point normal = perpendicular(path.step()) * (1 / length(path.step()));
  const double height = dot(path.from, normal);
  const double nearest = path.nearest({}), farthest = path.farthest({});
  for (const Point corner : corners) {
    const double radius = length(corner + dither);
    if (radius < nearest - edge_arcsec || radius > farthest + edge_arcsec) continue;
    add_solutions(normal, corner + dither, height, angles);
  }
  for (const Circle rim : field.rims()) {
    add_solutions(normal, rim.center + dither, height - rim.radius, angles);
    add_solutions(normal, rim.center + dither, height + rim.radius, angles);
  }
}

}  // namespace

Reach::Reach(const Scene& scene, const protocol::Probe& probe, AngleRange angles)
    : scene_(scene),
      field_(probe),
      angles_(angles),
      up_(heading(angles.from)),
      drift_(to_point(scene.request.drift)),
      cover_(find_cover()) {
  if (length(drift_) > 0 && angles.width() > 0) corners_ = field_.corners();
}

// A ring about the axis, or at a fixed angle a circle about the field if that is smaller.
Cone Reach::find_cover() const {
  const double outer = field_.farthest_from({}) + cover_margin_arcsec;
  const double inner = std::max(0.0, field_.nearest_to_axis() - cover_margin_arcsec);
  const Circle circle = field_.enclosing_circle();
  if (angles_.width() > 0 || outer * outer - inner * inner <= circle.radius * circle.radius) {
    return {scene_.center, Angle::radians(std::atan(outer / arcsec_per_radian)),
            Angle::radians(std::atan(inner / arcsec_per_radian))};
  }
  // No distance is longer on the sky than on the plane, so the radius carries over.
  const Point center = on_sky(circle.center, up_) * (1 / arcsec_per_radian);
  return {to_position(scene_.plane.direction({center.x, center.y})),
          Angle::arcsec(circle.radius + cover_margin_arcsec)};
}

AngleSet Reach::in_field(Point star) const { return holding({star, star}, {}); }

bool Reach::is_in_field(Point star, double angle) const {
  return field_.contains(seen(star, angle == angles_.from ? up_ : heading(angle)));
}

AngleSet Reach::staying(Point star, AngleSet angles) const {
  const Segment path{star, star - drift_};  // the telescope follows the target, so stars fall back
  if (length(drift_) > 0) angles = intersection(angles, holding(path, {}));
  for (const protocol::Offset dither : scene_.request.dithers) {
    if (angles.empty()) break;
    angles = intersection(angles, holding(path, to_point(dither)));
  }
  return angles;
}

bool Reach::holds(Segment path, Point dither, Point up) const {
  return field_.contains(Segment{seen(path.from, up) - dither, seen(path.to, up) - dither});
}

// The answer can change only at a contact, so one trial between each two settles all the angles.
AngleSet Reach::holding(Segment path, Point dither) const {
  AngleSet set;
  if (angles_.width() == 0) {
    if (holds(path, dither, up_)) set.push_back(angles_);
    return set;
  }
  double from = angles_.from;
  for (const double to : turning_points(path, dither)) {
    if (to - from < 1e-10 && to != angles_.to) continue;  // one contact, found twice
    if (!corners_.empty()) scene_.deadline.check();
    if (holds(path, dither, heading((from + to) / 2))) {
      if (set.empty() || set.back().to != from) set.push_back({from, to});
      set.back().to = to;
    }
    from = to;
  }
  return set;
}

// Ascending, and ending with the last angle of the range.
std::vector<double> Reach::turning_points(Segment path, Point dither) const {
  std::vector<double> angles;
  angles.reserve(16);
  add_star_contacts(path.from, field_, dither, angles);
  if (length(path.step()) > 0) {
    add_star_contacts(path.to, field_, dither, angles);
    add_path_contacts(path, field_, corners_, dither, angles);
  }
  for (double& angle : angles) angle = angles_.from + wrapped(angle - angles_.from);
  std::erase_if(angles, [&](double angle) { return angle >= angles_.to; });
  std::ranges::sort(angles);
  angles.push_back(angles_.to);
  return angles;
}

}  // namespace starcat::guide
