#include "protocol/instrument.hpp"

#include <algorithm>
#include <cmath>

#include "protocol/telescope/checks.hpp"
#include "store/sky/angle.hpp"
#include "store/work/budget.hpp"

namespace starcat::protocol {
namespace {

void check_size(std::string_view what, double arcsec) {
  if (arcsec > 0 && arcsec <= max_offset_arcsec) return;
  fail(ErrorCode::bad_request, "{} is {}; give more than 0 and at most {} arcsec", what, arcsec,
       max_offset_arcsec);
}

void check_magnitude(std::string_view what, double magnitude) {
  check_range(what, magnitude, -100, 100, "mag");
}

void check_name(std::string_view owner, std::string_view name) {
  const auto is_control = [](unsigned char byte) { return byte < ' ' || byte == 0x7f; };
  if (name.size() <= max_name_bytes && std::ranges::none_of(name, is_control)) return;
  fail(ErrorCode::bad_request, "{}'s name must be one line of at most {} bytes", owner,
       max_name_bytes);
}

// Twice the signed area of a triangle.
double turn(Offset a, Offset b, Offset c) {
  return (b.x_arcsec - a.x_arcsec) * (c.y_arcsec - a.y_arcsec) -
         (b.y_arcsec - a.y_arcsec) * (c.x_arcsec - a.x_arcsec);
}

void check_shape(const PatrolArc& arc) {
  check(arc.center);
  check_size("the radius", arc.radius_arcsec);
  if (!(arc.inner_arcsec >= 0 && arc.inner_arcsec < arc.radius_arcsec)) {
    fail(ErrorCode::bad_request,
         "the inner radius is {}; give 0 or more, and less than the outer radius of {}",
         arc.inner_arcsec, arc.radius_arcsec);
  }
  check_angle("the sector's start", arc.from_deg);
  check_angle("the sector's end", arc.to_deg);
  if (sweep_deg(arc.from_deg, arc.to_deg) == 0) {
    fail(ErrorCode::bad_request, "the sector from {} to {} degrees is empty; 0 to 360 is a ring",
         arc.from_deg, arc.to_deg);
  }
}

void check_shape(const PatrolBox& box) {
  check(box.center);
  check_size("the width", box.width_arcsec);
  check_size("the height", box.height_arcsec);
  check_angle("the box's angle", box.angle_deg);
}

void check_shape(const PatrolPolygon& polygon) {
  const std::vector<Offset>& vertices = polygon.vertices;
  const std::size_t count = vertices.size();
  check_count("vertices", count, max_patrol_vertices);
  for (const Offset vertex : vertices) check(vertex);
  double area = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const Offset a = vertices[i], b = vertices[(i + 1) % count];
    area += turn(vertices[0], a, b);
    spend(5 * (count - i));
    for (std::size_t j = i + 2; j < count; ++j) {
      const Offset c = vertices[j], d = vertices[(j + 1) % count];
      if (turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0) {
        fail(ErrorCode::bad_request,
             "the polygon's edges {} and {} cross; list the vertices in order round it", i + 1,
             j + 1);
      }
    }
  }
  if (std::abs(area) < 1e-6) {
    fail(ErrorCode::bad_request, "the polygon has no area; give three or more vertices off a line");
  }
}

std::size_t count_vertices(const std::vector<PatrolShape>& shapes) {
  std::size_t vertices = 0;
  for (const PatrolShape& shape : shapes) {
    const auto* polygon = std::get_if<PatrolPolygon>(&shape);
    vertices += polygon != nullptr ? polygon->vertices.size() : 0;
  }
  return vertices;
}

void check_classes(const std::vector<double>& classes) {
  check_count("brightness classes", classes.size(), max_classes);
  for (const double limit : classes) check_magnitude("a class's faint limit", limit);
  if (!std::ranges::is_sorted(classes)) {
    fail(ErrorCode::bad_request, "the classes are out of order; give the brightest limit first");
  }
}

void check_group(const ProbeGroup& group, const std::vector<Probe>& probes) {
  check_count("probes in a group", group.probes.size(), max_probes);
  for (const std::string& name : group.probes) {
    check_name("a probe", name);
    if (std::ranges::find(probes, name, &Probe::name) == probes.end()) {
      fail(ErrorCode::bad_request, "no probe is named '{}'; a group lists its probes' names", name);
    }
    if (std::ranges::count(group.probes, name) > 1) {
      fail(ErrorCode::bad_request, "a group lists probe {} twice; take one out", name);
    }
  }
  if (group.any == 0 || group.any > group.probes.size()) {
    fail(ErrorCode::bad_request, "a group asks for any {} of {} probes; ask for one, up to all",
         group.any, group.probes.size());
  }
}

void check_camera(const Probe& probe, const std::optional<Optics>& optics) {
  if (!probe.camera) return;
  if (!optics) {
    fail(ErrorCode::bad_request,
         "probe {} has a camera, whose scale is unknown; add optics: {{focal_length_mm: ...}}",
         probe.name);
  }
  check(*probe.camera, *optics);
}

}  // namespace

void check(Offset offset) {
  check_range("an offset's x", offset.x_arcsec, -max_offset_arcsec, max_offset_arcsec, "arcsec");
  check_range("an offset's y", offset.y_arcsec, -max_offset_arcsec, max_offset_arcsec, "arcsec");
}

void check(const PatrolShape& shape) {
  std::visit([](const auto& kind) { check_shape(kind); }, shape);
}

void check(const std::vector<PatrolShape>& shapes) {
  check_count("shapes in one list", shapes.size(), max_shapes);
  for (const PatrolShape& shape : shapes) check(shape);
  check_count("vertices in one list", count_vertices(shapes), max_patrol_vertices);
}

void check(const Arm& arm) {
  check(arm.pivot);
  check_size("the arm's first link", arm.first_link_arcsec);
  check_size("the arm's second link", arm.second_link_arcsec);
  check_size("the arm's mirror", arm.mirror_arcsec);
  check_size("the arm's neck", arm.neck_arcsec);
  check_range("the arm's taper", arm.taper_arcsec, 0, max_offset_arcsec, "arcsec");
}

void check(const Isolation& isolation) {
  check_range("the isolation radius", isolation.radius_arcsec, 0, max_isolation_arcsec, "arcsec");
  check_magnitude("the isolation's delta_mag", isolation.delta_mag);
  check_count("glare rules", isolation.glare.size(), max_glare_rules);
  for (const Glare& glare : isolation.glare) {
    check_magnitude("the glare's brighter_than", glare.brighter_than);
    check_range("the glare radius", glare.radius_arcsec, 0, max_isolation_arcsec, "arcsec");
  }
}

void check(const Probe& probe) {
  if (probe.name.empty()) fail(ErrorCode::bad_request, "a probe has no name; give it one");
  check_name("a probe", probe.name);
  if (probe.field.empty() && !probe.camera) {
    fail(ErrorCode::bad_request, "probe {} has no field; give it at least one shape, or a camera",
         probe.name);
  }
  check_count("vertices in one probe", count_vertices(probe.field) + count_vertices(probe.exclude),
              max_patrol_vertices);
  for (const auto* shapes : {&probe.field, &probe.exclude, &probe.keep_out}) check(*shapes);
  if (probe.brightest) check_magnitude("the bright limit", *probe.brightest);
  if (probe.faintest) check_magnitude("the faint limit", *probe.faintest);
  if (probe.brightest && probe.faintest && *probe.brightest > *probe.faintest) {
    fail(ErrorCode::bad_request,
         "probe {} has a bright limit of {} and a faint limit of {}; the bright one must be the "
         "smaller number",
         probe.name, *probe.brightest, *probe.faintest);
  }
  check(probe.isolation);
  if (probe.camera) check(*probe.camera);
  check_range("the margin", probe.margin_arcsec, 0, max_offset_arcsec, "arcsec");
  check_classes(probe.classes);
  if (probe.arm) check(*probe.arm);
}

void check(const Instrument& instrument) {
  check_name("an instrument", instrument.name);
  const std::vector<Probe>& probes = instrument.probes;
  if (probes.empty()) fail(ErrorCode::bad_request, "the instrument has no probes; give it one");
  check_count("probes", probes.size(), max_probes);
  if (instrument.optics) check(*instrument.optics);
  for (auto probe = probes.begin(); probe != probes.end(); ++probe) {
    check(*probe);
    check_camera(*probe, instrument.optics);
    if (std::ranges::find(probes.begin(), probe, probe->name, &Probe::name) != probe) {
      fail(ErrorCode::bad_request, "two probes are named {}; rename one", probe->name);
    }
  }
  check_range("min_separation", instrument.min_separation_arcsec, 0, max_offset_arcsec, "arcsec");
  check_angle("the rotator's first limit", instrument.rotator_from_deg);
  check_angle("the rotator's second limit", instrument.rotator_to_deg);
  if (instrument.mount) check(*instrument.mount);
  check(instrument.science);
  check_count("groups of probes", instrument.groups.size(), max_probes);
  for (const ProbeGroup& group : instrument.groups) check_group(group, probes);
}

double sweep_deg(double from_deg, double to_deg) {
  const double sweep = to_deg - from_deg;
  return sweep >= 0 ? std::min(sweep, 360.0) : sweep - 360 * std::floor(sweep / 360);
}

std::vector<Offset> corners(const PatrolBox& box) {
  const double sine = std::sin(box.angle_deg * radians_per_degree);
  const double cosine = std::cos(box.angle_deg * radians_per_degree);
  const auto corner = [&](double x, double y) -> Offset {
    return {box.center.x_arcsec + x * cosine + y * sine,
            box.center.y_arcsec - x * sine + y * cosine};
  };
  const double x = box.width_arcsec / 2, y = box.height_arcsec / 2;
  return {corner(-x, -y), corner(x, -y), corner(x, y), corner(-x, y)};
}

}  // namespace starcat::protocol
