#include "plugins/indi_starcat/advice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "store/sky/local/time.hpp"

namespace starcat::indi {
namespace {

// The smallest turn ends on an edge of its range. This much more lets a rotator stop short.
constexpr double past_edge_deg = 0.25;
constexpr Angle farthest_focus_star = Angle::degrees(30);

double rounded(double value, int decimals) {
  const double scale = std::pow(10, decimals);
  return std::round(value * scale) / scale + 0.0;  // never -0
}

double shown_angle(double degrees) { return rounded(plugin::within_turn(rounded(degrees, 2)), 2); }

Advice::Star star_of(const Table& table, std::size_t row) {
  const auto number = [&](const char* name, int decimals, double otherwise = 0) {
    const Column* column = table.find(name);
    if (column == nullptr || column->is_null(row)) return otherwise;
    return rounded(column->number(row), decimals);
  };
  const Column* probe = table.find("probe");
  return {.id = table.at("id").to_string(row),
          .probe = probe == nullptr ? "" : probe->to_string(row),
          .ra_hours = rounded(table.at("ra").number(row) / 15, 7),
          .dec_deg = number("dec", 6),
          .mag = number("mag", 2, Advice::no_magnitude),
          .x_arcsec = number("x_arcsec", 1),
          .y_arcsec = number("y_arcsec", 1),
          .x_pixel = number("x_pixel", 1),
          .y_pixel = number("y_pixel", 1)};
}

// How far the instrument may turn each way and keep its first stars.
struct Leeway {
  double down_deg = 360, up_deg = 360;
};

Leeway leeway_of(const protocol::GuideStars& guide) {
  const Table& table = guide.stars.table;
  const double angle = guide.position_angle.degrees();
  // Rounding may put an angle on an edge just outside it.
  const auto gap = [](double degrees) { return plugin::within_turn(degrees + 1e-6); };
  Leeway leeway;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const double from = table.at("pa_from_deg").number(row), to = table.at("pa_to_deg").number(row);
    if (table.at("rank").number(row) != 1 || to - from >= 360) continue;
    leeway = {std::min(leeway.down_deg, gap(angle - from)),
              std::min(leeway.up_deg, gap(to - angle))};
  }
  return leeway;
}

class Turns {
 public:
  // `request` is for the present angle, with an instrument.
  Turns(protocol::Responder& daemon, protocol::Guide request, const plugin::Aim& aim,
        std::optional<double> span_deg)
      : daemon_(daemon), request_(std::move(request)), mounting_(aim.mounting) {
    if (span_deg && !mounting_.travel) mounting_.travel = {-*span_deg / 2, *span_deg / 2};
    const auto [from, to] = mounting_.travel.value_or(protocol::Travel());
    reading_deg_ = (from + to) / 2 + std::remainder(aim.reading_deg - (from + to) / 2, 360);
    std::get<protocol::Instrument>(request_.field).mount = mounting_;
    request_.rotation = protocol::Rotation::free;
  }

  std::optional<Advice::Turn> best() const { return turn_of(ask({})); }

  std::optional<Advice::Turn> nearest() const {
    const protocol::GuideStars edge = ask(request_.position_angle);
    const std::optional<Advice::Turn> turn = turn_of(edge);
    if (!turn || turn->change_deg == 0) return turn;
    const auto [down, up] = leeway_of(edge);
    const double inwards = std::clamp((up - down) / 2, -past_edge_deg, past_edge_deg);
    return turn_of(ask(Angle::degrees(shown_angle(edge.position_angle.degrees() + inwards))));
  }

 private:
  protocol::GuideStars ask(std::optional<Angle> near) const {
    protocol::Guide request = request_;
    request.near = near;
    return daemon_.ask<protocol::GuideStars>(std::move(request));
  }

  std::optional<Advice::Turn> turn_of(const protocol::GuideStars& guide) const {
    const Table& table = guide.stars.table;
    if (!guide.problem.empty() || table.rows() == 0) return {};
    const double angle = guide.position_angle.degrees(), reading = guide.rotator.value().start_deg;
    const double change = reading - reading_deg_;
    const auto [down, up] = leeway_of(guide);
    Advice::Turn turn{
        .position_angle_deg = shown_angle(angle),
        .rotator_deg = shown_angle(reading),
        .change_deg = rounded(mounting_.travel ? change : std::remainder(change, 360), 2),
        .from_deg = down + up >= 360 ? 0 : shown_angle(angle - down),
        .to_deg = down + up >= 360 ? 360 : shown_angle(angle + up),
        .star = star_of(table, 0)};
    for (std::size_t row = 1; row < table.rows(); ++row) {
      const Advice::Star star = star_of(table, row);
      if (table.at("rank").number(row) == 1 && star.mag > turn.star.mag) turn.star = star;
    }
    return turn;
  }

  protocol::Responder& daemon_;
  protocol::Guide request_;
  protocol::Mounting mounting_;
  double reading_deg_;  // the present one, in the terms of the travel
};

std::optional<Advice::FocusStar> focus_star(protocol::Responder& daemon, Position center,
                                            const Choices& choices) {
  const Table table =
      daemon
          .ask<protocol::Stars>(protocol::Nearest{
              .view = {.catalog = choices.catalog, .epoch = epoch_at(current_unix_time_s())},
              .center = center,
              .radius = farthest_focus_star,
              .filter = {.faintest = choices.focus_faintest}})
          .table;
  if (table.rows() == 0) return {};
  return Advice::FocusStar{star_of(table, 0), rounded(table.at("sep_arcsec").number(0) / 3600, 2)};
}

std::string without_star(const Advice& advice, bool has_instrument, bool has_rotator) {
  if (!advice.nearest) return has_instrument ? "no guide star at any angle" : "no guide star";
  if (!has_rotator) {
    return fmt::format("no guide star; one at PA {:.2f}", advice.nearest->position_angle_deg);
  }
  return fmt::format("no guide star; rotate to {:.2f}", advice.nearest->rotator_deg);
}

std::string detail_of(const protocol::GuideStars& guide, const plugin::Aim& aim) {
  std::vector<std::string> parts = aim.notes;
  if (!guide.problem.empty()) parts.insert(parts.begin(), guide.problem);
  parts.insert(parts.end(), guide.stars.notes.begin(), guide.stars.notes.end());
  return fmt::to_string(fmt::join(parts, ". Also "));
}

}  // namespace

Advice withheld(const plugin::Obstacle& obstacle) {
  return {.outcome = obstacle.passes ? Advice::Outcome::waiting : Advice::Outcome::problem,
          .summary = obstacle.brief,
          .detail = obstacle.detail};
}

Advice advise(protocol::Responder& daemon, const plugin::MountModel& model,
              const starcat_pointing& pointing, const Choices& choices) {
  const plugin::Aim aim = model.aim(pointing, current_unix_time_s());
  if (aim.pointing.state == protocol::MountState::slewing && !aim.pointing.is_target) {
    return withheld({"waiting for the slew to end", "", true});
  }
  if (aim.obstacle) return withheld(*aim.obstacle);

  protocol::Guide request{.view = {.catalog = choices.catalog},
                          .field = protocol::GuideCircle{choices.radius}};
  model.direct(request, aim);
  const auto guide = daemon.ask<protocol::GuideStars>(request);
  Advice advice{.detail = detail_of(guide, aim),
                .ra_hours = rounded(guide.center.lon_deg / 15, 7),
                .dec_deg = rounded(guide.center.lat_deg, 6),
                .position_angle_deg = shown_angle(request.position_angle.degrees()),
                .focus = focus_star(daemon, guide.center, choices)};
  for (std::size_t row = 0; row < guide.stars.table.rows(); ++row) {
    advice.stars.push_back(star_of(guide.stars.table, row));
  }
  const bool has_instrument = std::holds_alternative<protocol::Instrument>(request.field);
  if (has_instrument) {
    const Turns turns(daemon, request, aim, choices.rotator_span_deg);
    advice.best = turns.best();
    advice.nearest = turns.nearest();
  }
  const bool is_found = guide.problem.empty() && !advice.stars.empty();
  advice.outcome = is_found ? Advice::Outcome::found : Advice::Outcome::problem;
  advice.summary = is_found ? "guide on " + advice.stars.front().id
                            : without_star(advice, has_instrument,
                                           pointing.flags & STARCAT_POINTING_HAS_ROTATOR);
  return advice;
}

}  // namespace starcat::indi
