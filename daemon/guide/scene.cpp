#include "daemon/guide/scene.hpp"

#include <algorithm>

#include "daemon/guide/plane.hpp"

namespace starcat::guide {
namespace {

using protocol::Instrument;

void check_count(std::string_view what, std::size_t count, std::size_t most) {
  if (count <= most) return;
  fail(ErrorCode::too_large, "the request asks for {} {}; ask for at most {}", count, what, most);
}

void check_request(const protocol::Guide& request) {
  if (request.limit == 0) fail(ErrorCode::bad_request, "the limit is 0; ask for at least one star");
  check_count("stars for each probe", request.limit, max_stars_per_probe);
  check_count("dithers", request.dithers.size(), max_dithers);
  check_count("ids to be excluded", request.exclude_ids.size(), max_excluded_ids);
  check_count("conditions", request.filter.conditions.size(), max_conditions);
  for (const protocol::Offset dither : request.dithers) protocol::check(dither);
  protocol::check(request.drift);
  if (!(std::abs(request.extinction_mag) <= 100)) {
    fail(ErrorCode::bad_request, "the extinction is {}; give -100 to 100 mag",
         request.extinction_mag);
  }
  if (!(std::abs(request.position_angle.degrees()) <= 360)) {
    fail(ErrorCode::bad_request, "the position angle is {}; give -360 to 360 degrees",
         request.position_angle.degrees());
  }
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
  return std::get<Instrument>(request.field);
}

void override_rules(protocol::Probe& probe, const protocol::Guide& request) {
  if (request.filter.brightest) probe.brightest = request.filter.brightest;
  if (request.filter.faintest) probe.faintest = request.filter.faintest;
  if (!request.filter.band.empty()) probe.band = request.filter.band;
  if (request.isolation_radius) probe.isolation.radius_arcsec = request.isolation_radius->arcsec();
  if (request.isolation_delta_mag) probe.isolation.delta_mag = *request.isolation_delta_mag;
}

}  // namespace

Scene make_scene(const Catalog& catalog, const protocol::Guide& request,
                 std::span<const Instrument> configured, const Deadline& deadline) {
  check_request(request);
  Instrument instrument = asked_instrument(request, configured);
  for (protocol::Probe& probe : instrument.probes) override_rules(probe, request);
  protocol::check(instrument);

  const JulianYear epoch =
      request.view.epoch ? checked_epoch(*request.view.epoch) : current_epoch();
  const FrameConverter frame(request.view.frame, epoch);
  const Position center = frame.to_icrs(checked_position(request.center));
  return {catalog, request, std::move(instrument), epoch,
          frame,   center,  TangentPlane(center),  deadline};
}

}  // namespace starcat::guide
