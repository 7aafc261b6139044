#include "clients/cli/options/match_epochs.hpp"

#include <algorithm>
#include <set>

#include "clients/cli/output/messages.hpp"

namespace starcat::cli {
namespace {

// The answer about no targets, which tells the epoch at which the view has its stars.
protocol::Stars empty_match(protocol::Responder& responder, const protocol::View& view) {
  return responder.ask<protocol::Stars>(protocol::Crossmatch{.view = view});
}

bool can_move_stars(protocol::Responder& responder, protocol::View view) {
  view.epoch = JulianYear{9999};
  return empty_match(responder, view).epoch == view.epoch;
}

// A target with a motion joins whatever run it stands in.
std::vector<MatchRun> runs_by_epoch(protocol::View view, const std::vector<Track>& tracks,
                                    std::optional<JulianYear> of_catalog) {
  std::vector<MatchRun> runs;
  for (std::size_t target = 0; target < tracks.size(); ++target) {
    if (!tracks[target].moves()) view.epoch = tracks[target].epoch;
    if (runs.empty() || runs.back().view.epoch != view.epoch) {
      runs.push_back({target, 0, view, view.epoch ? view.epoch : of_catalog});
    }
    ++runs.back().count;
  }
  return runs;
}

void tell_of_motions(const std::vector<Track>& tracks, std::optional<JulianYear> epoch) {
  const auto moving = std::ranges::count_if(tracks, &Track::moves);
  if (moving == 0) return;
  tell(epoch ? fmt::format("targets moved by their own motions to {:.7g}: {}", epoch->value, moving)
             : "the catalogue has no epoch, so the targets are not moved; --epoch YEAR gives one");
}

}  // namespace

std::vector<MatchRun> plan_match(protocol::Responder& responder, protocol::View view,
                                 const std::vector<Track>& tracks) {
  if (std::ranges::none_of(tracks, [](const Track& track) { return track.epoch.has_value(); })) {
    return {{0, tracks.size(), view}};
  }
  std::set<std::optional<JulianYear>> resting;  // the epochs of the targets that have no motion
  for (const Track& track : tracks) {
    if (!track.moves()) resting.insert(track.epoch);
  }
  const auto any_rests_but_at = [&resting](std::optional<JulianYear> epoch) {
    return std::ranges::any_of(resting, [epoch](auto own) { return own && own != epoch; });
  };
  // The view's epoch is also the date of the apparent frame.
  const bool stars_follow = any_rests_but_at(std::nullopt) && !view.epoch &&
                            view.frame != Frame::apparent && can_move_stars(responder, view);
  if (stars_follow && resting.size() == 1) view.epoch = *resting.begin();
  const protocol::Stars stars = empty_match(responder, view);
  const std::optional<JulianYear> epoch = stars.epoch ? stars.epoch : view.epoch;
  view.generation = stars.generation;
  if (stars_follow && resting.size() > 1) {
    tell("the stars are moved to each target's own epoch; --epoch gives one for all");
    return runs_by_epoch(view, tracks, epoch);
  }
  tell_of_motions(tracks, epoch);
  if (stars_follow) {
    tell(fmt::format("the stars are moved to the list's epoch, {:.7g}; --epoch gives another",
                     epoch->value));
  } else if (epoch && any_rests_but_at(epoch)) {
    tell(
        fmt::format("the stars are at {:.7g}, and targets that have no motion stay at epochs of "
                    "their own",
                    epoch->value));
  }
  return {{0, tracks.size(), view, epoch}};
}

}  // namespace starcat::cli
