#include "plugins/indi_starcat/advice.hpp"

namespace starcat::indi {
namespace {

double rounded(double value, int decimals) {
  const double scale = std::pow(10, decimals);
  return std::round(value * scale) / scale;
}

std::vector<Advice::Star> stars_of(const protocol::GuideStars& guide) {
  const Table& table = guide.stars.table;
  std::vector<Advice::Star> stars;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto number = [&](const char* column) { return table.at(column).number(row); };
    const double mag = number("mag");
    stars.push_back({.id = table.at("id").to_string(row),
                     .probe = table.at("probe").to_string(row),
                     .ra_hours = rounded(number("ra") / 15, 7),
                     .dec_deg = rounded(number("dec"), 6),
                     .mag = std::isnan(mag) ? 99 : rounded(mag, 2),  // INDI has no null
                     .x_arcsec = rounded(number("x_arcsec"), 1),
                     .y_arcsec = rounded(number("y_arcsec"), 1)});
  }
  return stars;
}

std::optional<Advice::Turn> best_turn(protocol::Responder& daemon, protocol::Guide request,
                                      const starcat_pointing& pointing, const Choices& choices) {
  request.rotation = protocol::Rotation::free;
  const auto best = daemon.ask<protocol::GuideStars>(std::move(request));
  if (!best.problem.empty()) return {};
  const Angle reading = choices.orientation.rotator_angle(best.position_angle, pointing);
  return Advice::Turn{rounded(best.position_angle.degrees(), 2), rounded(reading.degrees(), 2)};
}

}  // namespace

Advice advise(protocol::Responder& daemon, const starcat_pointing& pointing,
              const Choices& choices) {
  const auto position_angle = choices.orientation.position_angle(pointing);
  if (pointing.state == STARCAT_MOUNT_DISCONNECTED) {
    return {.summary = "waiting for the telescope named in the options"};
  }
  if (!position_angle) return {.summary = "waiting for the rotator named in the options"};
  if (pointing.state == STARCAT_MOUNT_SLEWING && !(pointing.flags & STARCAT_POINTING_IS_TARGET)) {
    return {.summary = "waiting for the slew to end"};
  }

  protocol::Guide request{
      .view = {.catalog = choices.catalog,
               .frame = pointing.frame == STARCAT_FRAME_APPARENT ? Frame::apparent : Frame::icrs},
      .center = {pointing.ra_deg, pointing.dec_deg},
      .field = protocol::GuideCircle{choices.radius},
      .position_angle = *position_angle};
  if (!choices.instrument.empty()) request.field = choices.instrument;
  const auto guide = daemon.ask<protocol::GuideStars>(request);

  Advice advice{.outcome = Advice::Outcome::problem,
                .summary = guide.problem,
                .ra_hours = rounded(guide.center.lon_deg / 15, 7),
                .dec_deg = rounded(guide.center.lat_deg, 6),
                .position_angle_deg = rounded(position_angle->degrees(), 2),
                .stars = stars_of(guide)};
  if (guide.problem.empty() && !advice.stars.empty()) {
    advice.outcome = Advice::Outcome::found;
    advice.summary = fmt::format("guide on {}", advice.stars.front().id);
  }
  if (!choices.instrument.empty()) advice.best = best_turn(daemon, request, pointing, choices);
  return advice;
}

}  // namespace starcat::indi
