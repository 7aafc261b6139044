#include "clients/chart/outlines.hpp"

#include <utility>

#include "store/error.hpp"

namespace starcat::chart {
namespace {

using protocol::GuideStars;
using protocol::Offset;

// Lays shapes of the focal plane on the sky.
struct Projector {
  Vector direction(Offset point) const {
    return plane.direction({Angle::arcsec(mirror_x ? -point.x_arcsec : point.x_arcsec).radians(),
                            Angle::arcsec(mirror_y ? -point.y_arcsec : point.y_arcsec).radians()});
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

  Areas all(const std::vector<protocol::PatrolShape>& shapes) const {
    Areas areas;
    for (const protocol::PatrolShape& shape : shapes) areas.push_back(std::visit(*this, shape));
    return areas;
  }

  TangentPlane plane;
  bool mirror_x = false, mirror_y = false;
};

Projector focal_plane_of(const GuideStars& answer) {
  return {TangentPlane(answer.center, answer.position_angle)};
}

}  // namespace

const protocol::Instrument& instrument_of(const GuideStars& answer) {
  if (!answer.instrument) fail(ErrorCode::bad_request, "a chart needs an answer with `explain`");
  return *answer.instrument;
}

std::vector<ProbeOutlines> outlines_of(const GuideStars& answer) {
  const Projector focal = focal_plane_of(answer), sky{TangentPlane(answer.center)};
  const auto loops = [&](const std::vector<Offset>& outline) {
    return outline.empty() ? std::vector<Loop>() : focal(protocol::PatrolPolygon{outline});
  };
  std::vector<ProbeOutlines> all;
  for (const protocol::Probe& probe : instrument_of(answer).probes) {
    const protocol::ProbeReport& report = answer.probes.at(all.size());
    const Projector mirrored{focal.plane, probe.mirror_x, probe.mirror_y};
    ProbeOutlines outlines{mirrored.all(probe.field), mirrored.all(probe.exclude),
                           sky.all(probe.keep_out), loops(report.chip), loops(report.arm)};
    if (outlines.field.empty()) outlines.field = {std::exchange(outlines.chip, {})};
    all.push_back(std::move(outlines));
  }
  return all;
}

Areas science_of(const GuideStars& answer) {
  return focal_plane_of(answer).all(instrument_of(answer).science);
}

Loop limb_of(const Cone& moon) {
  const protocol::PatrolArc disc{{}, moon.radius.arcsec()};
  return Projector{TangentPlane(moon.center)}(disc).front();
}

}  // namespace starcat::chart
