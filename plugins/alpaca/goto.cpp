#include "plugins/alpaca/goto.hpp"

#include <algorithm>

namespace starcat::alpaca {
namespace {

// Over what the sky turns past a stopped axis between two polls.
constexpr double least_move_deg = 0.05;

}  // namespace

void GotoWatch::rest(std::optional<Position> position, std::optional<Position> target,
                     bool is_parked) {
  const bool is_where_it_parked =
      !position || !position_ || std::abs(position->lat_deg - position_->lat_deg) < least_move_deg;
  was_parked_ = is_parked || (was_parked_ && is_where_it_parked);
  is_closing_ = was_parked_;
  has_looked_ = true;
  is_new_ = false;
  position_ = position;
  target_ = target;
}

bool GotoWatch::slew(Position position, std::optional<Position> target) {
  is_new_ = is_new_ || (has_looked_ && target != target_);
  if (target && position_) {
    const auto gain = [](double from, double to, double goal) {
      return std::abs(std::remainder(from - goal, 360)) - std::abs(std::remainder(to - goal, 360));
    };
    const auto [least, most] =
        std::minmax({gain(position_->lon_deg, position.lon_deg, target->lon_deg),
                     gain(position_->lat_deg, position.lat_deg, target->lat_deg)});
    if (most > least_move_deg) is_closing_ = true;
    if (least < -least_move_deg) is_closing_ = false;
  }
  has_looked_ = true;
  was_parked_ = false;
  position_ = position;
  target_ = target;
  return target && (is_new_ || is_closing_);
}

}  // namespace starcat::alpaca
