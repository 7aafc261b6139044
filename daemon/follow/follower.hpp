// Turns what a mount plugin reports into events with guide stars.
#pragma once

#include <array>
#include <mutex>

#include "daemon/follow/event_log.hpp"
#include "plugins/kit/mount_model.hpp"
#include "plugins/kit/settings.hpp"

namespace starcat {

inline constexpr std::array follower_keys = {
    "catalog",          "instrument", "radius",     "inner",   "mag_bright",
    "mag_faint",        "band",       "isolation",  "limit",   "pa",
    "rotator_reversed", "pier_flip",  "mount_type", "min_move"};

struct FollowSettings {
  std::optional<protocol::Guide> guide = {};  // all but its centre and angle; none for no stars
  plugin::Calibration calibration = {};
  Angle min_move = Angle::mas(50);  // a tracking mount that has moved less has not moved
};

// Throws bad_request, naming the key.
FollowSettings read_follow_settings(const plugin::Settings& settings);

// Follows one mount. Safe on any thread: the work is done on the caller's, so events keep the order
// of the reports.
class Follower {
 public:
  using Answer = std::function<protocol::Reply(const protocol::Request&)>;

  Follower(std::string source, FollowSettings settings, Answer answer, EventLog& events);

  // Publishes the pointing if it is news. Throws bad_request for one that makes no sense.
  void report(const starcat_pointing& reported, double unix_time_s);
  // A tracking mount may be silent while its field turns. Publishes the turn, if it is news.
  void pass_time(double unix_time_s);
  // Reads the daemon's site and instrument again, and publishes the last pointing's stars anew.
  void choose_again(double unix_time_s);

 private:
  std::string instrument_name() const;
  const plugin::MountModel& model();
  bool is_news(const plugin::Aim& aim) const;
  bool wants_stars(const protocol::Pointing& pointing) const;
  void add_stars(const plugin::Aim& aim, protocol::Event& event);
  void publish(plugin::Aim aim);

  const std::string source_;
  const FollowSettings settings_;
  const Answer answer_;
  EventLog& events_;
  std::mutex mutex_;  // guards the rest
  std::optional<plugin::MountModel> model_;
  starcat_pointing reported_ = {.state = STARCAT_MOUNT_DISCONNECTED};
  std::optional<plugin::Aim> published_;
};

}  // namespace starcat
