#include "daemon/guide/scene.hpp"

#include <algorithm>

#include "config/instrument_file.hpp"
#include "store/sky/local/time.hpp"

namespace starcat::guide {
namespace {

using protocol::Instrument;

void check_asked(std::string_view what, std::size_t count, std::size_t most) {
  if (count <= most) return;
  fail(ErrorCode::too_large, "the request asks for {} {}; ask for at most {}", count, what, most);
}

void check_request(const protocol::Guide& request) {
  if (request.limit == 0) fail(ErrorCode::bad_request, "the limit is 0; ask for at least one star");
  check_asked("stars for each probe", request.limit, max_stars_per_probe);
  check_asked("dithers", request.dithers.size(), max_dithers);
  check_asked("ids to be excluded", request.exclude_ids.size(), max_excluded_ids);
  check_asked("conditions", request.filter.conditions.size(), max_conditions);
  for (const protocol::Offset dither : request.dithers) protocol::check(dither);
  protocol::check(request.drift);
  if (!(std::abs(request.extinction_mag) <= 100)) {
    fail(ErrorCode::bad_request, "the extinction is {}; give -100 to 100 mag",
         request.extinction_mag);
  }
  for (const Angle angle : {request.position_angle, request.near.value_or(Angle())}) {
    if (std::abs(angle.degrees()) <= 360) continue;
    fail(ErrorCode::bad_request, "the position angle is {}; give -360 to 360 degrees",
         angle.degrees());
  }
  if (request.near && request.rotation != protocol::Rotation::free) {
    fail(ErrorCode::bad_request, "an angle to stay near needs a free position angle");
  }
  if (request.dithers_only && request.dithers.empty()) {
    fail(ErrorCode::bad_request, "only the dithers are to count, and there are none; give some");
  }
  protocol::check(request.keep_out);
}

Instrument circle_instrument(protocol::GuideCircle circle) {
  if (!(circle.radius > Angle() && circle.radius <= max_circle_radius)) {
    fail(ErrorCode::bad_request, "the radius is {} degrees; give more than 0 and at most {}",
         circle.radius.degrees(), max_circle_radius.degrees());
  }
  if (!(circle.inner >= Angle() && circle.inner < circle.radius)) {
    fail(ErrorCode::bad_request,
         "the inner radius is {} degrees; give 0 or more, and less than the radius of {}",
         circle.inner.degrees(), circle.radius.degrees());
  }
  const auto projected = [](Angle angle) { return std::tan(angle.radians()) * arcsec_per_radian; };
  const protocol::PatrolArc arc{{}, projected(circle.radius), projected(circle.inner)};
  return {.probes = {{.name = "guider", .field = {arc}}}};
}

const Instrument& named_instrument(const std::string& name,
                                   std::span<const Instrument> configured) {
  const auto found = std::ranges::find(configured, name, &Instrument::name);
  if (found != configured.end()) return *found;
  std::string names;
  for (const Instrument& known : configured) names += (names.empty() ? "" : ", ") + known.name;
  fail(ErrorCode::not_found, "no instrument is named '{}'; {}, or give an instrument's file",
       name.substr(0, protocol::max_name_bytes),
       names.empty() ? "list it under `instruments` in the config" : "choose from " + names);
}

Instrument asked_instrument(const protocol::Guide& request,
                            std::span<const Instrument> configured) {
  if (const auto* circle = std::get_if<protocol::GuideCircle>(&request.field)) {
    return circle_instrument(*circle);
  }
  if (const auto* name = std::get_if<std::string>(&request.field)) {
    return named_instrument(*name, configured);
  }
  if (const auto* file = std::get_if<protocol::InstrumentText>(&request.field)) {
    spend(20 * microsecond_of_work + 200 * file->text.size());
    return parse_instrument(file->text,
                            file->origin.empty() ? "the instrument" : file->origin.substr(0, 1024));
  }
  return std::get<Instrument>(request.field);
}

void override_rules(protocol::Probe& probe, const protocol::Guide& request) {
  if (request.filter.brightest) probe.brightest = request.filter.brightest;
  if (request.filter.faintest) probe.faintest = request.filter.faintest;
  if (!request.filter.band.empty()) probe.band = request.filter.band;
  if (request.isolation_radius) probe.isolation.radius_arcsec = request.isolation_radius->arcsec();
  if (request.isolation_delta_mag) probe.isolation.delta_mag = *request.isolation_delta_mag;
  probe.keep_out.insert(probe.keep_out.end(), request.keep_out.begin(), request.keep_out.end());
}

Instrument instrument_for(const protocol::Guide& request, const Observatory& observatory) {
  Instrument instrument = asked_instrument(request, observatory.instruments);
  // Any more probes than these are refused next, and need not be given the request's shapes.
  const std::size_t count = std::min(instrument.probes.size(), protocol::max_probes);
  for (protocol::Probe& probe : std::span(instrument.probes).first(count)) {
    override_rules(probe, request);
  }
  protocol::check(instrument);
  for (const protocol::ProbeGroup& group : instrument.groups) {
    for (protocol::Probe& probe : instrument.probes) {
      if (std::ranges::count(group.probes, probe.name) > 0) probe.required = false;
    }
  }
  return instrument;
}

ProbeGeometry geometry_of(const protocol::Probe& probe, const Instrument& instrument) {
  std::optional<Chip> chip;
  if (probe.camera) chip.emplace(probe, instrument.optics.value());
  PatrolField field(probe, chip ? chip->outline() : std::vector<protocol::Offset>());
  std::optional<ArmShadow> arm;
  if (probe.arm) arm.emplace(probe, instrument.science);
  return {std::move(chip), std::move(field), std::move(arm)};
}

std::vector<Point> pointings_of(const protocol::Guide& request) {
  std::vector<Point> pointings;
  pointings.reserve(request.dithers.size() + 1);
  if (!request.dithers_only) pointings.emplace_back();
  for (const protocol::Offset dither : request.dithers) pointings.push_back(to_point(dither));
  return pointings;
}

}  // namespace

Point Scene::project(Vector direction) const {
  const PlanePoint point = exposure.refracts() ? exposure.sky().value().as_observed(direction)
                                               : plane.project(direction);
  return Point{point.x, point.y} * arcsec_per_radian;
}

Scene make_scene(const Catalog& catalog, const protocol::Guide& request,
                 const Observatory& observatory) {
  check_request(request);
  Instrument instrument = instrument_for(request, observatory);
  std::vector<Point> pointings = pointings_of(request);
  std::vector<ProbeGeometry> probes;
  double farthest = 0;
  for (const protocol::Probe& probe : instrument.probes) {
    spend(3 * microsecond_of_work);
    probes.push_back(geometry_of(probe, instrument));
    farthest = std::max(farthest, probes.back().field.farthest_from(pointings.front() * -1));
  }

  const double time =
      request.unix_time_s ? checked_time(*request.unix_time_s) : current_unix_time_s();
  const JulianYear epoch = request.view.epoch ? checked_epoch(*request.view.epoch) : epoch_at(time);
  const FrameConverter frame(request.view.frame, epoch);
  const Position center = frame.to_icrs(checked_position(request.center));
  const TangentPlane plane(center);
  Exposure exposure(request, instrument, observatory, center, time);
  Rotator rotator(instrument, exposure);
  const Angle reach = Angle::arcsec(farthest * (1 + exposure.stretch()));
  MoonPath moon(exposure, plane.z_axis, reach);
  return {catalog,
          request,
          std::move(instrument),
          std::move(probes),
          std::move(pointings),
          reach,
          epoch,
          frame,
          center,
          plane,
          std::move(exposure),
          std::move(rotator),
          std::move(moon)};
}

}  // namespace starcat::guide
