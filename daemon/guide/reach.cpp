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

Reach::Reach(const Scene& scene, std::size_t probe, AngleSet open)
    : scene_(scene),
      field_(scene.probes[probe].field),
      arm_(scene.probes[probe].arm),
      open_(std::move(open)),
      angles_{open_.front().from, open_.back().to},
      up_(heading(angles_.from)),
      drift_(to_point(scene.request.drift)),
      cover_(find_cover()) {
  if (length(drift_) > 0 && is_free()) corners_ = field_.corners();
}

// A ring about the axis, or at a fixed angle a circle about the field if that is smaller.
Cone Reach::find_cover() const {
  const Point pointing = scene_.pointings.front();
  const double farthest = field_.farthest_from(pointing * -1);
  const double slack = cover_margin_arcsec + farthest * scene_.exposure.stretch();
  const double outer = farthest + slack;
  const double inner = std::max(0.0, field_.nearest_to_axis() - length(pointing) - slack);
  const Circle circle = field_.enclosing_circle();
  const double radius = circle.radius + slack;
  if (is_free() || outer * outer - inner * inner <= radius * radius) {
    return {scene_.center, Angle::radians(std::atan(outer / arcsec_per_radian)),
            Angle::radians(std::atan(inner / arcsec_per_radian))};
  }
  // No distance is longer on the sky than on the plane, so the radius carries over.
  const Point center = on_sky(circle.center + pointing, up_) * (1 / arcsec_per_radian);
  return {to_position(scene_.plane.direction({center.x, center.y})), Angle::arcsec(radius)};
}

AngleSet Reach::in_field(Point star) const {
  AngleSet angles = holding({star, star}, scene_.pointings.front());
  if (open_.size() > 1) angles = intersection(angles, open_);
  return angles;
}

bool Reach::is_in_field(Point star, double angle) const {
  const Point up = angle == angles_.from ? up_ : heading(angle);
  return field_.contains(seen(star, up) - scene_.pointings.front());
}

AngleSet Reach::staying(Point star, AngleSet angles) const {
  if (!scene_.rotator.field_rotation().empty()) {
    return stays_as_field_turns(star) ? angles : AngleSet();
  }
  const Segment path{star, star - drift_};  // the telescope follows the target, so stars fall back
  for (const Point pointing : std::span(scene_.pointings).subspan(length(drift_) > 0 ? 0 : 1)) {
    if (angles.empty()) break;
    angles = intersection(angles, holding(path, pointing));
  }
  return angles;
}

bool Reach::stays_as_field_turns(Point star) const {
  const std::vector<Rotator::Attitude>& steps = scene_.rotator.field_rotation();
  const auto place = [&](std::size_t step) {
    return seen(star - drift_ * steps[step].fraction, steps[step].up);
  };
  for (const Point pointing : scene_.pointings) {
    for (std::size_t step = 1; step < steps.size(); ++step) {
      if (!field_.contains(Segment{place(step - 1) - pointing, place(step) - pointing})) {
        return false;
      }
    }
  }
  return true;
}

double Reach::shadow(Point star, double angle) const {
  const std::vector<Rotator::Attitude>& steps = scene_.rotator.field_rotation();
  const Point up = angle == angles_.from ? up_ : heading(angle);
  const Segment path{seen(star, up), seen(star - drift_, steps.empty() ? up : steps.back().up)};
  double worst = 0;
  for (const Point pointing : scene_.pointings) {
    worst = std::max(worst, arm_.value().shaded(path.from - pointing));
    if (length(path.step()) > 0) worst = std::max(worst, arm_.value().shaded(path.to - pointing));
  }
  return worst;
}

bool Reach::holds(Segment path, Point dither, Point up) const {
  return field_.contains(Segment{seen(path.from, up) - dither, seen(path.to, up) - dither});
}

// The answer can change only at a contact, so one trial between each two settles all the angles.
AngleSet Reach::holding(Segment path, Point dither) const {
  AngleSet set;
  if (!is_free()) {
    if (holds(path, dither, up_)) set.push_back(angles_);
    return set;
  }
  double from = angles_.from;
  for (const double to : turning_points(path, dither)) {
    if (to - from < 1e-10 && to != angles_.to) continue;  // one contact, found twice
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
  spend(20 * (field_.edges().size() + corners_.size()) + 100 * angles.size());
  std::ranges::sort(angles);
  angles.push_back(angles_.to);
  return angles;
}

}  // namespace starcat::guide
