#include "daemon/follow/follower.hpp"

#include <erfa.h>

#include <cstddef>

namespace starcat {
namespace {

using protocol::MountState;
using protocol::PierSide;
using protocol::Pointing;

static_assert(STARCAT_MOUNT_DISCONNECTED == static_cast<int>(MountState::disconnected));
static_assert(STARCAT_PIER_WEST == static_cast<int>(PierSide::west));

constexpr std::size_t first_pointing_size =
    offsetof(starcat_pointing, rotator_deg) + sizeof(starcat_pointing::rotator_deg);
constexpr Angle default_radius = Angle::arcmin(15);
// The sky turns this far in a minute past a mount that is not tracking.
constexpr Angle idle_move = Angle::arcmin(15);
constexpr Angle min_turn = Angle::degrees(0.01);

Position icrs_of_j2050(Position mean) {
  double zero_point = 0, days = 0, precession[3][3], of_date[3], icrs[3];
  eraEpj2jd(2050, &zero_point, &days);
  eraPmat06(zero_point, days, precession);
  eraS2c(mean.lon_deg * radians_per_degree, mean.lat_deg * radians_per_degree, of_date);
  eraTrxp(precession, of_date, icrs);
  return to_position({icrs[0], icrs[1], icrs[2]});
}

Position icrs_of(const starcat_pointing& reported) {
  const Position position = checked_position({reported.ra_deg, reported.dec_deg});
  switch (reported.frame) {
    case STARCAT_FRAME_ICRS: return position;
    case STARCAT_FRAME_APPARENT: return FrameConverter(Frame::apparent).to_icrs(position);
    case STARCAT_FRAME_B1950: return FrameConverter(Frame::b1950).to_icrs(position);
    case STARCAT_FRAME_J2050: return icrs_of_j2050(position);
    default: fail(ErrorCode::bad_request, "there is no frame {}", reported.frame);
  }
}

bool has_turned(std::optional<Angle> from, std::optional<Angle> to) {
  if (!from || !to) return from.has_value() != to.has_value();
  return std::abs(std::remainder((*to - *from).degrees(), 360)) > min_turn.degrees();
}

protocol::Guide read_guide(const plugin::Settings& settings, const std::string& catalog) {
  protocol::Guide guide{.view = {.catalog = catalog}};
  const auto radius = settings.angle("radius"), inner = settings.angle("inner");
  if (const auto instrument = settings.text("instrument")) {
    if (radius || inner) fail(ErrorCode::bad_request, "give an instrument or a radius, not both");
    guide.field = *instrument;
  } else {
    guide.field = protocol::GuideCircle{radius.value_or(default_radius), inner.value_or(Angle())};
  }
  guide.filter.brightest = settings.number("mag_bright", -30, 50);
  guide.filter.faintest = settings.number("mag_faint", -30, 50);
  guide.filter.band = settings.text("band").value_or("");
  guide.isolation_radius = settings.angle("isolation");
  if (const auto limit = settings.integer("limit", 1, 1000)) guide.limit = *limit;
  return guide;
}

}  // namespace

FollowSettings read_follow_settings(const plugin::Settings& settings) {
  FollowSettings follow;
  if (const auto catalog = settings.text("catalog")) {
    follow.guide = read_guide(settings, *catalog);
  } else if (settings.text("instrument") || settings.text("radius")) {
    fail(ErrorCode::bad_request, "add a catalog to choose guide stars from");
  }
  follow.orientation = {.zero = settings.angle("pa").value_or(Angle()),
                        .reversed = settings.flag("rotator_reversed").value_or(false),
                        .pier_flip = settings.flag("pier_flip").value_or(false)};
  follow.min_move = settings.angle("min_move").value_or(follow.min_move);
  if (follow.min_move < Angle()) fail(ErrorCode::bad_request, "min_move must not be negative");
  return follow;
}

Follower::Follower(std::string source, FollowSettings settings, Answer answer, EventLog& events)
    : source_(std::move(source)),
      settings_(std::move(settings)),
      answer_(std::move(answer)),
      events_(events) {}

void Follower::report(const starcat_pointing& reported) {
  const std::lock_guard lock(mutex_);
  const Pointing pointing = interpret(reported);
  if (is_news(pointing)) publish(pointing);
}

void Follower::choose_again() {
  const std::lock_guard lock(mutex_);
  if (published_ && wants_stars(*published_)) publish(Pointing(*published_));
}

Pointing Follower::interpret(const starcat_pointing& reported) const {
  if (reported.size < first_pointing_size) {
    fail(ErrorCode::bad_request, "its size is {}; set it to sizeof the struct", reported.size);
  }
  if (reported.state == STARCAT_MOUNT_DISCONNECTED) {
    return {.source = source_,
            .state = MountState::disconnected,
            .center = published_ ? published_->center : Position()};
  }
  if (reported.state > STARCAT_MOUNT_DISCONNECTED) {
    fail(ErrorCode::bad_request, "there is no state {}", reported.state);
  }
  if (reported.pier_side > STARCAT_PIER_WEST) {
    fail(ErrorCode::bad_request, "there is no pier side {}", reported.pier_side);
  }
  return {.source = source_,
          .state = static_cast<MountState>(reported.state),
          .center = icrs_of(reported),
          .is_target = (reported.flags & STARCAT_POINTING_IS_TARGET) != 0,
          .position_angle = settings_.orientation.position_angle(reported),
          .pier_side = static_cast<PierSide>(reported.pier_side)};
}

bool Follower::is_news(const Pointing& pointing) const {
  if (!published_) return pointing.state != MountState::disconnected;
  const Pointing& last = *published_;
  if (pointing.state != last.state) return true;
  // The way of a slew is no news, and would displace its target's stars as the latest event.
  if (pointing.state == MountState::slewing && !pointing.is_target) return false;

  const bool follows_sky = pointing.state == MountState::tracking || pointing.is_target;
  const Angle moved = separation(to_vector(last.center), to_vector(pointing.center));
  return moved > (follows_sky ? settings_.min_move : idle_move) ||
         pointing.is_target != last.is_target || pointing.pier_side != last.pier_side ||
         has_turned(last.position_angle, pointing.position_angle);
}

bool Follower::wants_stars(const Pointing& pointing) const {
  const bool settled = pointing.state == MountState::tracking || pointing.state == MountState::idle;
  return settings_.guide && (settled || pointing.is_target);
}

void Follower::add_stars(protocol::Event& event) const {
  if (!event.pointing.position_angle) {
    event.problem = "the rotator cannot be read, so the position angle is unknown";
    return;
  }
  protocol::Guide guide = *settings_.guide;
  guide.center = event.pointing.center;
  guide.position_angle = *event.pointing.position_angle;
  protocol::Reply reply = answer_({std::move(guide)});
  if (auto* stars = std::get_if<protocol::GuideStars>(&reply.body)) {
    event.guide = std::move(*stars);
  } else {
    event.problem = std::get<protocol::Failure>(reply.body).message;
  }
}

void Follower::publish(const Pointing& pointing) {
  protocol::Event event{.pointing = pointing};
  if (settings_.guide) {
    event.catalog = settings_.guide->view.catalog;
    if (auto* name = std::get_if<std::string>(&settings_.guide->field)) event.instrument = *name;
  }
  if (wants_stars(pointing)) add_stars(event);
  events_.publish(std::move(event));
  published_ = pointing;
}

}  // namespace starcat
