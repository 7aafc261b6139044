#include "plugins/indi_starcat/menu.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "plugins/indi_starcat/options.hpp"

namespace starcat::indi {

void Menu::prepare(const char* name, const char* label) {
  const char* device = device_.getDeviceName();
  property_.fill(device, name, label, guider_tab, IP_RW, ISR_1OFMANY, 0, IPS_IDLE);
  std::array<char, MAXINDINAME + 1> saved = {};
  if (IUGetConfigOnSwitchName(device, name, saved.data(), MAXINDINAME) == 0) chosen_ = saved.data();
}

void Menu::choose(std::span<const ISState> states, char* names[]) {
  const auto on = std::ranges::find(states, ISS_ON);
  if (on != states.end()) chosen_ = names[on - states.begin()];
  owes_reply_ = true;
}

void Menu::save(FILE* file) const {
  if (chosen_.empty()) return;
  INDI::PropertySwitch choice{1};
  choice[0].fill(chosen_.c_str(), chosen_.c_str(), ISS_ON);
  choice.fill(device_.getDeviceName(), property_.getName(), "", "", IP_RW, ISR_1OFMANY, 0, IPS_OK);
  choice.save(file);
}

void Menu::offer(const std::vector<std::string>& names, const std::string& used) {
  const auto same = [](const auto& option, const auto& name) { return option.isNameMatch(name); };
  const bool is_new =
      !std::equal(property_.begin(), property_.end(), names.begin(), names.end(), same);
  if (is_new && property_.size() != 0) device_.deleteProperty(property_.getName());
  if (is_new) property_.resize(names.size());
  if (names.empty()) return;

  IPState state = used == chosen_ ? IPS_OK : IPS_IDLE;
  if (std::ranges::count(names, used) == 0) state = IPS_ALERT;
  bool has_changed = std::exchange(owes_reply_, false) || state != property_.getState();
  for (std::size_t i = 0; i < names.size(); ++i) {
    const ISState light = names[i] == used ? ISS_ON : ISS_OFF;
    has_changed = has_changed || light != property_[i].getState();
    if (is_new) property_[i].fill(names[i].c_str(), names[i].c_str());
    property_[i].setState(light);
  }
  property_.setState(state);
  if (is_new) {
    device_.defineProperty(property_);
  } else if (has_changed) {
    property_.apply();
  }
}

}  // namespace starcat::indi
