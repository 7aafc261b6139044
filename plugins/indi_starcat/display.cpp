#include "plugins/indi_starcat/display.hpp"

#include <indilogger.h>

#include <utility>

namespace starcat::indi {
namespace {

constexpr std::size_t fewest_star_rows = 3;
// Ekos shows the end of a longer text, and hides its start.
constexpr std::size_t summary_bytes = 45;

std::string shortened(std::string text) {
  if (text.size() <= summary_bytes) return text;
  std::size_t end = summary_bytes - 3;
  while (end > 0 && (text[end] & 0xc0) == 0x80) --end;  // inside a UTF-8 character
  return text.substr(0, end) + "...";
}

void fill_position(INDI::PropertyNumber& property) {
  property[0].fill("RA", "RA J2000 (hh:mm:ss)", "%011.8m", 0, 24, 0, 0);
  property[1].fill("DEC", "Dec J2000 (dd:mm:ss)", "%011.8m", -90, 90, 0, 0);
}

void fill_magnitude(INDI::PropertyNumber& property, std::size_t at) {
  property[at].fill("MAG", "Magnitude", "%.2f", -30, Advice::no_magnitude, 0, Advice::no_magnitude);
}

void fill_pixel(INDI::PropertyNumber& property, std::size_t at) {
  property[at].fill("X_PIXEL", "x (pixel)", "%.1f", 0, 0, 0, 0);
  property[at + 1].fill("Y_PIXEL", "y (pixel)", "%.1f", 0, 0, 0, 0);
}

void fill_turn(INDI::PropertyNumber& property) {
  property[0].fill("PA", "Position angle (deg)", "%.2f", 0, 360, 0, 0);
  property[1].fill("ROTATOR", "Rotator (deg)", "%.2f", 0, 360, 0, 0);
  property[2].fill("TURN", "Turn by (deg)", "%+.2f", 0, 0, 0, 0);
  fill_magnitude(property, 3);
  property[4].fill("PA_FROM", "Holds from (deg)", "%.2f", 0, 360, 0, 0);
  property[5].fill("PA_TO", "Holds to (deg)", "%.2f", 0, 360, 0, 0);
  fill_pixel(property, 6);
}

void send(INDI::PropertyNumber& property, IPState state, std::initializer_list<double> values) {
  std::size_t element = 0;
  for (const double value : values) property[element++].setValue(value);
  property.setState(state);
  property.apply();
}

void send(INDI::PropertyText& property, IPState state, const std::vector<std::string>& texts) {
  for (std::size_t i = 0; i < texts.size(); ++i) property[i].setText(texts[i]);
  property.setState(state);
  property.apply();
}

IPState ok_if(bool is_valid) { return is_valid ? IPS_OK : IPS_IDLE; }

// Returns the id of its star.
std::string send(INDI::PropertyNumber& property, const std::optional<Advice::Turn>& advised) {
  const Advice::Turn turn = advised.value_or(Advice::Turn());
  send(property, ok_if(advised.has_value()),
       {turn.position_angle_deg, turn.rotator_deg, turn.change_deg, turn.star.mag, turn.from_deg,
        turn.to_deg, turn.star.x_pixel, turn.star.y_pixel});
  return turn.star.id;
}

IPState light_of(Advice::Outcome outcome) {
  if (outcome == Advice::Outcome::waiting) return IPS_BUSY;
  return outcome == Advice::Outcome::problem ? IPS_ALERT : ok_if(outcome == Advice::Outcome::found);
}

}  // namespace

void Display::show(const Advice& advice) {
  if (shown_ == advice) return;
  if (!shown_) define_all();
  shown_ = advice;

  show_stars(advice.stars);
  const Advice::FocusStar focus = advice.focus.value_or(Advice::FocusStar());
  send(focus_, ok_if(advice.focus.has_value()),
       {focus.star.ra_hours, focus.star.dec_deg, focus.star.mag, focus.distance_deg});
  send(other_ids_, ok_if(advice.best || advice.focus),
       {send(nearest_, advice.nearest), send(best_, advice.best), focus.star.id});
  const IPState light = light_of(advice.outcome);
  send(field_, light, {advice.ra_hours, advice.dec_deg, advice.position_angle_deg});
  send(detail_, light, {advice.detail});
  send(status_, light, {shortened(advice.summary)});
  announce(advice);
}

// A client wraps and keeps messages. One whose figures alone have changed is not worth another.
void Display::announce(const Advice& advice) {
  std::string words = advice.detail;
  std::erase_if(words, [](char c) { return c == '-' || (c >= '0' && c <= '9'); });
  if (std::exchange(announced_, words) == words || words.empty()) return;
  const bool is_problem = advice.outcome == Advice::Outcome::problem;
  DEBUGFDEVICE(device_.getDeviceName(),
               is_problem ? INDI::Logger::DBG_WARNING : INDI::Logger::DBG_SESSION, "%s%s",
               place_.title.c_str(), advice.detail.c_str());
}

void Display::hide() {
  if (!shown_) return;
  shown_.reset();
  announced_.clear();
  std::vector<INDI::Property> all = {status_, field_,  nearest_,   best_,
                                     focus_,  detail_, other_ids_, ids_};
  all.insert(all.end(), stars_.begin(), stars_.end());
  for (const INDI::Property& property : all) device_.deleteProperty(property.getName());
  stars_.clear();
}

template <typename Property>
void Display::define(Property& property, const std::string& name, const std::string& label,
                     const char* tab) {
  property.fill(device_.getDeviceName(), (place_.prefix + name).c_str(), label.c_str(), tab, IP_RO,
                0, IPS_IDLE);
  device_.defineProperty(property);
}

void Display::define_all() {
  status_[0].fill("SUMMARY", "Summary", "");
  define(status_, "GUIDE_STATUS", "Guiding", place_.tab);

  fill_position(field_);
  field_[2].fill("PA", "Position angle (deg)", "%.2f", 0, 360, 0, 0);
  define(field_, "GUIDE_FIELD", "Field", place_.tab);

  fill_turn(nearest_);
  define(nearest_, "NEAREST_ROTATION", "Smallest turn", place_.tab);
  fill_turn(best_);
  define(best_, "BEST_ROTATION", "Best rotation", place_.tab);

  fill_position(focus_);
  fill_magnitude(focus_, 2);
  focus_[3].fill("DISTANCE", "Distance (deg)", "%.2f", 0, 180, 0, 0);
  define(focus_, "FOCUS_STAR", "Focus star", place_.tab);

  define_stars(fewest_star_rows);
  other_ids_[0].fill("NEAREST_ROTATION", "At the smallest turn", "");
  other_ids_[1].fill("BEST_ROTATION", "At the best rotation", "");
  other_ids_[2].fill("FOCUS_STAR", "To focus on", "");
  define(other_ids_, "OTHER_STARS", "Other stars", place_.stars_tab);
  detail_[0].fill("TEXT", "In full", "");
  define(detail_, "GUIDE_DETAIL", "Notes", place_.stars_tab);
}

// INDI cannot add an element to a property, so the list of ids is defined anew.
void Display::define_stars(std::size_t count) {
  if (!stars_.empty()) device_.deleteProperty(ids_.getName());
  ids_.resize(2 * count);
  for (std::size_t i = 0; i < count; ++i) {
    const std::string n = std::to_string(i + 1);
    ids_[2 * i].fill("ID_" + n, "Star " + n, "");
    ids_[2 * i + 1].fill("PROBE_" + n, "Its probe", "");
  }
  define(ids_, "GUIDE_STARS", "Guide stars", place_.stars_tab);
  while (stars_.size() < count) {
    INDI::PropertyNumber& star = stars_.emplace_back(7);
    fill_position(star);
    fill_magnitude(star, 2);
    star[3].fill("X", "x (arcsec)", "%.1f", 0, 0, 0, 0);
    star[4].fill("Y", "y (arcsec)", "%.1f", 0, 0, 0, 0);
    fill_pixel(star, 5);
    const std::string n = std::to_string(stars_.size());
    define(star, "GUIDE_STAR_" + n, "Star " + n, place_.stars_tab);
  }
}

void Display::show_stars(const std::vector<Advice::Star>& stars) {
  if (stars.size() > stars_.size()) define_stars(stars.size());
  std::vector<std::string> texts;
  for (std::size_t i = 0; i < stars_.size(); ++i) {
    const Advice::Star star = i < stars.size() ? stars[i] : Advice::Star();
    texts.insert(texts.end(), {star.id, star.probe});
    send(stars_[i], ok_if(i < stars.size()),
         {star.ra_hours, star.dec_deg, star.mag, star.x_arcsec, star.y_arcsec, star.x_pixel,
          star.y_pixel});
  }
  send(ids_, ok_if(!stars.empty()), texts);
}

}  // namespace starcat::indi
