#include "daemon/follow/follower.hpp"

#include <cstddef>
#include <cstring>

namespace starcat {
namespace {

using protocol::MountState;
using protocol::Pointing;

constexpr std::size_t first_pointing_size =
    offsetof(starcat_pointing, rotator_deg) + sizeof(starcat_pointing::rotator_deg);
constexpr Angle default_radius = Angle::arcmin(15);
// The sky turns this far in a minute past a mount that is not tracking.
constexpr Angle idle_move = Angle::arcmin(15);
constexpr Angle min_turn = Angle::degrees(0.01);

// A plugin that was built earlier knows fewer of the fields.
starcat_pointing whole(const starcat_pointing& reported) {
  if (reported.size < first_pointing_size) {
    fail(ErrorCode::bad_request, "its size is {}; set it to sizeof the struct", reported.size);
  }
  starcat_pointing pointing{};
  std::memcpy(&pointing, &reported, std::min<std::size_t>(reported.size, sizeof pointing));
  return pointing;
}

std::string problem_of(const plugin::Aim& aim) { return aim.obstacle ? aim.obstacle->detail : ""; }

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

std::optional<protocol::MountType> read_mount_type(const plugin::Settings& settings) {
  const auto name = settings.text("mount_type");
  if (!name) return {};
  if (*name == "equatorial") return protocol::MountType::equatorial;
  if (*name == "altaz") return protocol::MountType::altaz;
  fail(ErrorCode::bad_request, "mount_type must be equatorial or altaz, not '{}'", *name);
}

}  // namespace

FollowSettings read_follow_settings(const plugin::Settings& settings) {
  FollowSettings follow;
  if (const auto catalog = settings.text("catalog")) {
    follow.guide = read_guide(settings, *catalog);
  } else if (settings.text("instrument") || settings.text("radius")) {
    fail(ErrorCode::bad_request, "add a catalog to choose guide stars from");
  }
  follow.calibration = {.zero = settings.angle("pa").value_or(Angle()),
                        .reversed = settings.flag("rotator_reversed").value_or(false),
                        .pier_flip = settings.flag("pier_flip").value_or(false),
                        .type = read_mount_type(settings)};
  follow.min_move = settings.angle("min_move").value_or(follow.min_move);
  if (follow.min_move < Angle()) fail(ErrorCode::bad_request, "min_move must not be negative");
  return follow;
}

Follower::Follower(std::string source, FollowSettings settings, Answer answer, EventLog& events)
    : source_(std::move(source)),
      settings_(std::move(settings)),
      answer_(std::move(answer)),
      events_(events) {}

void Follower::report(const starcat_pointing& reported, double unix_time_s) {
  const starcat_pointing pointing = whole(reported);
  const std::lock_guard lock(mutex_);
  if (pointing.state == STARCAT_MOUNT_DISCONNECTED && !published_) return;
  plugin::Aim aim = model().aim(pointing, unix_time_s);
  reported_ = pointing;
  if (is_news(aim)) publish(std::move(aim));
}

void Follower::pass_time(double unix_time_s) {
  const std::lock_guard lock(mutex_);
  if (!published_ || !published_->turns_with_time()) return;
  if (reported_.state != STARCAT_MOUNT_TRACKING) return;
  plugin::Aim aim = model().aim(reported_, unix_time_s);
  if (is_news(aim)) publish(std::move(aim));
}

void Follower::choose_again(double unix_time_s) {
  const std::lock_guard lock(mutex_);
  model_.reset();
  if (!published_) return;
  plugin::Aim aim = model().aim(reported_, unix_time_s);
  if (wants_stars(aim.pointing)) publish(std::move(aim));
}

std::string Follower::instrument_name() const {
  const auto* name = settings_.guide ? std::get_if<std::string>(&settings_.guide->field) : nullptr;
  return name == nullptr ? "" : *name;
}

const plugin::MountModel& Follower::model() {
  if (model_) return *model_;
  const protocol::Reply reply = answer_({protocol::AskStatus{}});
  if (const auto* failure = std::get_if<protocol::Failure>(&reply.body)) {
    throw Error(failure->code, failure->message);
  }
  const auto& daemon = std::get<protocol::Status>(reply.body);
  return model_.emplace(settings_.calibration, plugin::find_instrument(daemon, instrument_name()),
                        daemon);
}

bool Follower::is_news(const plugin::Aim& aim) const {
  if (!published_) return aim.has_position;
  const Pointing &last = published_->pointing, &pointing = aim.pointing;
  if (pointing.state != last.state || aim.has_position != published_->has_position) return true;
  if (!aim.has_position) return false;
  // The way of a slew is no news, and would displace its target's stars as the latest event.
  if (pointing.state == MountState::slewing && !pointing.is_target) return false;

  const bool follows_sky = pointing.state == MountState::tracking || pointing.is_target;
  const Angle moved = separation(to_vector(last.center), to_vector(pointing.center));
  return moved > (follows_sky ? settings_.min_move : idle_move) ||
         pointing.is_target != last.is_target || pointing.pier_side != last.pier_side ||
         has_turned(last.position_angle, pointing.position_angle) ||
         problem_of(aim) != problem_of(*published_) || aim.notes != published_->notes ||
         aim.unix_time_s.has_value() != published_->unix_time_s.has_value();
}

bool Follower::wants_stars(const Pointing& pointing) const {
  const bool settled = pointing.state == MountState::tracking || pointing.state == MountState::idle;
  return settings_.guide && (settled || pointing.is_target);
}

void Follower::add_stars(const plugin::Aim& aim, protocol::Event& event) {
  event.problem = problem_of(aim);
  if (aim.obstacle) return;
  protocol::Guide& guide = event.request.emplace(settings_.guide.value());
  model().direct(guide, aim);
  protocol::Reply reply = answer_({guide});
  if (auto* stars = std::get_if<protocol::GuideStars>(&reply.body)) {
    stars->stars.notes.insert(stars->stars.notes.begin(), aim.notes.begin(), aim.notes.end());
    event.guide = std::move(*stars);
  } else {
    event.problem = std::get<protocol::Failure>(reply.body).message;
  }
}

void Follower::publish(plugin::Aim aim) {
  aim.pointing.source = source_;
  if (!aim.has_position && published_) aim.pointing.center = published_->pointing.center;
  protocol::Event event{.pointing = aim.pointing, .instrument = instrument_name()};
  if (settings_.guide) event.catalog = settings_.guide->view.catalog;
  if (wants_stars(aim.pointing)) add_stars(aim, event);
  events_.publish(std::move(event));
  published_ = std::move(aim);
}

}  // namespace starcat
