// Turns what a mount plugin reports into events with guide stars.
#pragma once

#include <array>
#include <mutex>

#include "daemon/follow/event_log.hpp"
#include "plugins/kit/orientation.hpp"
#include "plugins/kit/settings.hpp"

namespace starcat {

inline constexpr std::array follower_keys = {
    "catalog",          "instrument", "radius",    "inner", "mag_bright",
    "mag_faint",        "band",       "isolation", "limit", "pa",
    "rotator_reversed", "pier_flip",  "min_move"};

struct FollowSettings {
  std::optional<protocol::Guide> guide = {};  // all but its centre and angle; none for no stars
  plugin::Orientation orientation = {};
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
  void report(const starcat_pointing& reported);
  // Publishes the last pointing again, if guide stars belong to it, and chooses them anew.
  void choose_again();

 private:
  protocol::Pointing interpret(const starcat_pointing& reported) const;
  bool is_news(const protocol::Pointing& pointing) const;
  bool wants_stars(const protocol::Pointing& pointing) const;
  void add_stars(protocol::Event& event) const;
  void publish(const protocol::Pointing& pointing);

  const std::string source_;
  const FollowSettings settings_;
  const Answer answer_;
  EventLog& events_;
  std::mutex mutex_;
  std::optional<protocol::Pointing> published_;
};

}  // namespace starcat
