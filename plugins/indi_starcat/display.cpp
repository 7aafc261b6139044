#include "plugins/indi_starcat/display.hpp"

namespace starcat::indi {
namespace {

constexpr const char* stars_tab = "Guide Stars";

void fill_position(INDI::PropertyNumber& property) {
  property[0].fill("RA", "RA J2000 (hh:mm:ss)", "%011.8m", 0, 24, 0, 0);
  property[1].fill("DEC", "Dec J2000 (dd:mm:ss)", "%011.8m", -90, 90, 0, 0);
}

void send(INDI::PropertyNumber& property, IPState state, std::initializer_list<double> values) {
  std::size_t element = 0;
  for (const double value : values) property[element++].setValue(value);
  property.setState(state);
  property.apply();
}

IPState state_of(Advice::Outcome outcome) {
  if (outcome == Advice::Outcome::waiting) return IPS_BUSY;
  return outcome == Advice::Outcome::found ? IPS_OK : IPS_ALERT;
}

}  // namespace

void Display::show(const Advice& advice) {
  if (shown_ == advice) return;
  if (!shown_) define();
  shown_ = advice;

  show_stars(advice.stars);
  const Advice::Turn best = advice.best.value_or(Advice::Turn());
  send(best_, advice.best ? IPS_OK : IPS_IDLE, {best.position_angle_deg, best.rotator_deg});
  send(field_, state_of(advice.outcome),
       {advice.ra_hours, advice.dec_deg, advice.position_angle_deg});
  status_[0].setText(advice.summary);
  status_.setState(state_of(advice.outcome));
  status_.apply();
}

void Display::hide() {
  if (!shown_) return;
  shown_.reset();
  define_stars(0);
  for (const char* name : {status_.getName(), field_.getName(), best_.getName()}) {
    device_.deleteProperty(name);
  }
}

void Display::define() {
  const char* device = device_.getDeviceName();
  status_[0].fill("SUMMARY", "Summary", "");
  status_.fill(device, "GUIDE_STATUS", "Guiding", MAIN_CONTROL_TAB, IP_RO, 0, IPS_IDLE);
  device_.defineProperty(status_);

  fill_position(field_);
  field_[2].fill("PA", "Position angle (deg)", "%.2f", 0, 360, 0, 0);
  field_.fill(device, "GUIDE_FIELD", "Field", MAIN_CONTROL_TAB, IP_RO, 0, IPS_IDLE);
  device_.defineProperty(field_);

  best_[0].fill("PA", "Position angle (deg)", "%.2f", 0, 360, 0, 0);
  best_[1].fill("ROTATOR", "Rotator (deg)", "%.2f", 0, 360, 0, 0);
  best_.fill(device, "BEST_ROTATION", "Best rotation", MAIN_CONTROL_TAB, IP_RO, 0, IPS_IDLE);
  device_.defineProperty(best_);
}

void Display::define_stars(std::size_t count) {
  if (!stars_.empty()) device_.deleteProperty(ids_.getName());
  for (const INDI::PropertyNumber& star : stars_) device_.deleteProperty(star.getName());
  stars_.clear();
  if (count == 0) return;

  const char* device = device_.getDeviceName();
  ids_.resize(2 * count);
  for (std::size_t i = 0; i < count; ++i) {
    const std::string n = std::to_string(i + 1);
    ids_[2 * i].fill("ID_" + n, "Star " + n, "");
    ids_[2 * i + 1].fill("PROBE_" + n, "Its probe", "");
    INDI::PropertyNumber& star = stars_.emplace_back(5);
    fill_position(star);
    star[2].fill("MAG", "Magnitude", "%.2f", -30, 99, 0, 0);
    star[3].fill("X", "x (arcsec)", "%.1f", 0, 0, 0, 0);
    star[4].fill("Y", "y (arcsec)", "%.1f", 0, 0, 0, 0);
    star.fill(device, ("GUIDE_STAR_" + n).c_str(), ("Star " + n).c_str(), stars_tab, IP_RO, 0,
              IPS_IDLE);
  }
  ids_.fill(device, "GUIDE_STARS", "Guide stars", stars_tab, IP_RO, 0, IPS_OK);
  device_.defineProperty(ids_);
  for (INDI::PropertyNumber& star : stars_) device_.defineProperty(star);
}

void Display::show_stars(const std::vector<Advice::Star>& stars) {
  if (stars.size() != stars_.size()) define_stars(stars.size());
  for (std::size_t i = 0; i < stars.size(); ++i) {
    const Advice::Star& star = stars[i];
    ids_[2 * i].setText(star.id);
    ids_[2 * i + 1].setText(star.probe);
    send(stars_[i], IPS_OK, {star.ra_hours, star.dec_deg, star.mag, star.x_arcsec, star.y_arcsec});
  }
  if (!stars.empty()) ids_.apply();
}

}  // namespace starcat::indi
