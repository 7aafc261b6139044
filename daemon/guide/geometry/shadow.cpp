#include "daemon/guide/geometry/shadow.hpp"

#include "store/work/budget.hpp"

namespace starcat::guide {
namespace {

// The mean of the positive part of something that runs straight from `first` to `last`.
double mean_above_zero(double first, double last) {
  if (first >= 0 && last >= 0) return (first + last) / 2;
  const double peak = std::max(first, last);
  return peak <= 0 ? 0 : peak * peak / (2 * std::abs(last - first));
}

}  // namespace

ArmShadow::ArmShadow(const protocol::Probe& probe, std::span<const protocol::PatrolShape> science)
    : science_(PatrolField(science).boundary().chords()) {
  const protocol::Arm& arm = probe.arm.value();
  pivot_ = mirrored(to_point(arm.pivot), mirror_of(probe));
  first_link_ = arm.first_link_arcsec;
  second_link_ = arm.second_link_arcsec;
  elbow_ = arm.elbow_is_negative != (probe.mirror_x != probe.mirror_y) ? -1 : 1;

  const double half = arm.mirror_arcsec / 2, neck = arm.neck_arcsec / 2;
  const double taper = std::min(arm.taper_arcsec, second_link_);
  const double widened = taper > 0 ? neck + (half - neck) * taper / arm.taper_arcsec : half;
  stretches_ = {{{-half, half, half, half},
                 {half, half + taper, neck, widened},
                 {half + taper, half + second_link_, widened, widened}}};
  for (const Segment chord : science_) science_area_ += cross(chord.from, chord.to) / 2;
}

double ArmShadow::elbow_cosine(Point star) const {
  const double span = std::max(length(pivot_ - star), edge_arcsec);
  return (second_link_ * second_link_ + span * span - first_link_ * first_link_) /
         (2 * second_link_ * span);
}

bool ArmShadow::reaches(Point star) const { return std::abs(elbow_cosine(star)) <= 1 + 1e-9; }

Point ArmShadow::link_heading(Point star) const {
  const double span = length(pivot_ - star), cosine = std::clamp(elbow_cosine(star), -1.0, 1.0);
  const Point toward = span > 0 ? (pivot_ - star) * (1 / span) : Point{0, 1};
  return on_sky({elbow_ * std::sqrt(1 - cosine * cosine), cosine}, toward);
}

// By Green's theorem, the area that a region shares with the stretch is the sum of these over its
// boundary: the integral along the link, which is y, of x held within the stretch's width.
double ArmShadow::area_beside(Segment chord, const Stretch& stretch) {
  const double from = std::clamp(chord.from.y, stretch.from, stretch.to);
  const double to = std::clamp(chord.to.y, stretch.from, stretch.to);
  if (from == to) return 0;
  const double slope = chord.step().x / chord.step().y;
  const double widening = (stretch.last_half - stretch.first_half) / (stretch.to - stretch.from);
  const auto x_at = [&](double y) { return chord.from.x + (y - chord.from.y) * slope; };
  const auto half_at = [&](double y) { return stretch.first_half + (y - stretch.from) * widening; };
  const double x0 = x_at(from), x1 = x_at(to), half0 = half_at(from), half1 = half_at(to);
  return (from - to) * ((x0 + x1) / 2 - mean_above_zero(x0 - half0, x1 - half1) +
                        mean_above_zero(-half0 - x0, -half1 - x1));
}

double ArmShadow::shaded(Point star) const {
  if (science_.empty()) return 0;
  spend(30 + 20 * science_.size());
  const Point link = link_heading(star);
  double area = 0;
  for (const Segment chord : science_) {
    const Segment turned{seen(chord.from - star, link), seen(chord.to - star, link)};
    for (const Stretch& stretch : stretches_) area += area_beside(turned, stretch);
  }
  return std::round(std::abs(area) / science_area_ * 1e6) / 1e6;
}

std::vector<protocol::Offset> ArmShadow::outline(Point star) const {
  std::vector<Point> side;
  for (const Stretch& stretch : stretches_) {
    side.push_back({stretch.first_half, stretch.from});
    side.push_back({stretch.last_half, stretch.to});
  }
  for (std::size_t i = side.size(); i > 0; --i) side.push_back({-side[i - 1].x, side[i - 1].y});
  const Point link = link_heading(star);
  std::vector<protocol::Offset> vertices;
  vertices.reserve(side.size());
  for (const Point point : side) vertices.push_back(to_offset(star + on_sky(point, link)));
  return vertices;
}

}  // namespace starcat::guide
