// An INDI driver that snoops on a mount and shows its guide stars. It sends nothing to any device.
#include <defaultdevice.h>
#include <fmt/format.h>
#include <indicom.h>
#include <lilxml.h>

#include <cstring>
#include <future>
#include <utility>

#include "plugins/indi/mount.hpp"
#include "plugins/indi_starcat/adviser.hpp"
#include "plugins/indi_starcat/display.hpp"
#include "plugins/indi_starcat/menu.hpp"
#include "plugins/indi_starcat/options.hpp"
#include "plugins/indi_starcat/solves.hpp"
#include "store/sky/local/time.hpp"

namespace starcat::indi {
namespace {

// It looks for an answer at each tick, and asks again after a change or a second.
constexpr std::uint32_t tick_ms = 100;
constexpr int ticks_between_questions = 10;
constexpr const char* solve_property = "CCD_ROTATION";
constexpr double notable_error_deg = 1;

Notice notice_of(XMLEle* message) {
  const std::string_view tag = tagXMLEle(message);
  Notice notice{.device = findXMLAttValu(message, "device"),
                .property = findXMLAttValu(message, "name"),
                .state = findXMLAttValu(message, "state")};
  if (tag.starts_with("def")) notice.kind = Notice::Kind::defined;
  if (tag == "delProperty") notice.kind = Notice::Kind::deleted;
  for (XMLEle* one = nextXMLEle(message, 1); one != nullptr; one = nextXMLEle(message, 0)) {
    const char* text = pcdataXMLEle(one);
    double value = std::strstr(text, "On") == nullptr ? 0 : 1;
    if (tag.ends_with("SwitchVector") || f_scansexa(text, &value) == 0) {
      notice.values[findXMLAttValu(one, "name")] = value;
    }
  }
  return notice;
}

plugin::Obstacle obstacle_of(const Mount::Trouble& trouble) {
  if (trouble.kind == Mount::Trouble::Kind::fault) {
    return {fmt::format("fault in {} {}", trouble.role, trouble.device), trouble.to_string()};
  }
  return {fmt::format("waiting for {} {}", trouble.role, trouble.device), trouble.to_string(),
          true};
}

class Driver : public INDI::DefaultDevice {
 public:
  Driver() { setVersion(1, 1); }

  bool ISSnoopDevice(XMLEle* message) override {
    const Notice notice = notice_of(message);
    // Ekos writes this after each solve. Its definition holds an old value.
    if (notice.is_about(options_.device(Options::main_camera), solve_property) &&
        notice.kind == Notice::Kind::updated && notice.state != "Alert") {
      if (const auto value = notice.value("CCD_ROTATION_VALUE")) {
        hear_solve(*value + 180, options_.learns());
      }
      return true;
    }
    const bool heard = mount_.hear(notice) || guide_camera_.hear(notice);
    if (heard) ticks_to_wait_ = 0;
    return heard;
  }

  void ISGetProperties(const char* device) override {
    DefaultDevice::ISGetProperties(device);
    if (std::exchange(options_loaded_, true)) return;
    for (INDI::Property& option : options_.saved()) {
      defineProperty(option);
      loadConfig(true, option.getName());
    }
    for (INDI::Property& option : options_.unsaved()) defineProperty(option);
    snoop();
  }

  bool ISNewText(const char* device, const char* name, char* texts[], char* names[],
                 int count) override {
    if (!take<INDI::PropertyText>(INDI_TEXT, device, name, texts, names, count)) {
      return DefaultDevice::ISNewText(device, name, texts, names, count);
    }
    if (options_.devices.isNameMatch(name)) snoop();
    return true;
  }

  bool ISNewNumber(const char* device, const char* name, double values[], char* names[],
                   int count) override {
    if (!take<INDI::PropertyNumber>(INDI_NUMBER, device, name, values, names, count)) {
      return DefaultDevice::ISNewNumber(device, name, values, names, count);
    }
    INDI::PropertyNumber& solved = options_.solved;
    if (solved.isNameMatch(name) && solved.getState() == IPS_OK &&
        !hear_solve(solved[0].getValue(), true)) {
      solved.setState(IPS_ALERT);
      solved.apply();
    }
    return true;
  }

  bool ISNewSwitch(const char* device, const char* name, ISState* states, char* names[],
                   int count) override {
    for (Menu* menu : {&catalog_, &instrument_}) {
      if (device == nullptr || !isDeviceNameMatch(device) || !menu->is_named(name)) continue;
      menu->choose({states, static_cast<std::size_t>(count)}, names);
      ask_afresh();
      return true;
    }
    return take<INDI::PropertySwitch>(INDI_SWITCH, device, name, states, names, count) ||
           DefaultDevice::ISNewSwitch(device, name, states, names, count);
  }

 protected:
  const char* getDefaultName() override { return "Starcat"; }

  bool initProperties() override {
    DefaultDevice::initProperties();
    options_.prepare(getDeviceName());
    catalog_.prepare("CATALOG", "Catalogue");
    instrument_.prepare("INSTRUMENT", "Instrument");
    setDriverInterface(AUX_INTERFACE);
    addConfigurationControl();
    return true;
  }

  // With or without a daemon: Ekos holds up a whole profile for one device that does not connect.
  bool Connect() override { return true; }
  bool Disconnect() override { return true; }

  bool updateProperties() override {
    DefaultDevice::updateProperties();
    if (timer_) RemoveTimer(*std::exchange(timer_, std::nullopt));
    if (isConnected()) {
      display_.show(withheld({"waiting for the daemon", "", true}));
      plan_display_.show({});
      ask_afresh();
      TimerHit();
    } else {
      display_.hide();
      plan_display_.hide();
      catalog_.offer({}, "");
      instrument_.offer({}, "");
    }
    return true;
  }

  // Asking afresh each time also picks up a new catalogue, instrument or daemon.
  void TimerHit() override {
    if (!isConnected()) return;
    if (answer_.valid() && answer_.wait_for(std::chrono::seconds(0)) == std::future_status::ready) {
      Answer answer = answer_.get();
      if (!is_outdated_) show(std::move(answer));
    }
    if (!answer_.valid() && --ticks_to_wait_ <= 0) {
      answer_ = std::async(std::launch::async, &Adviser::answer, &adviser_, question());
      ticks_to_wait_ = ticks_between_questions;
      is_outdated_ = false;
    }
    timer_ = SetTimer(tick_ms);
  }

  bool saveConfigItems(FILE* file) override {
    DefaultDevice::saveConfigItems(file);
    for (const INDI::Property& option : options_.saved()) option.save(file);
    catalog_.save(file);
    instrument_.save(file);
    return true;
  }

 private:
  // Returns whether it is one of the options.
  template <typename Property, typename Value>
  bool take(INDI_PROPERTY_TYPE type, const char* device, const char* name, Value values[],
            char* names[], int count) {
    if (device == nullptr || !isDeviceNameMatch(device)) return false;
    for (const auto& options : {options_.saved(), options_.unsaved()}) {
      for (const INDI::Property& option : options) {
        if (option.getType() != type || !option.isNameMatch(name)) continue;
        Property property(option);
        property.setState(property.update(values, names, count) ? IPS_OK : IPS_ALERT);
        property.apply();
        ask_afresh();
        return true;
      }
    }
    return false;
  }

  // An answer to the old settings is not shown.
  void ask_afresh() {
    ticks_to_wait_ = 0;
    is_outdated_ = true;
  }

  void snoop() {
    mount_ = Mount(options_.device(Options::telescope), options_.device(Options::rotator));
    guide_camera_ = GuideCamera(options_.device(Options::guide_camera));
    last_solve_.reset();
    auto properties = mount_.properties();
    for (const char* property : GuideCamera::properties) {
      properties.emplace_back(options_.device(Options::guide_camera), property);
    }
    properties.emplace_back(options_.device(Options::main_camera), solve_property);
    for (const auto& [device, property] : properties) {
      if (!device.empty()) IDSnoopDevice(device.c_str(), property.c_str());
    }
  }

  Question question() const {
    Question question{.endpoints = options_.daemon[0].getText(),
                      .choices = {.catalog = catalog_.chosen(),
                                  .radius = Angle::arcmin(options_.field[0].getValue()),
                                  .focus_faintest = options_.focus[0].getValue(),
                                  .rotator_span_deg = mount_.rotator_span_deg()},
                      .instrument = instrument_.chosen(),
                      .guider = guide_camera_.guider(options_.guider_settings()),
                      .calibration = options_.calibration(),
                      .pointing = mount_.pointing(),
                      .plan = options_.plan(mount_.pointing())};
    if (const auto trouble = mount_.trouble()) question.trouble = obstacle_of(*trouble);
    return question;
  }

  void show(Answer answer) {
    if (answer.catalogs) catalog_.offer(answer.catalogs->names, answer.catalogs->used);
    if (answer.instruments) instrument_.offer(answer.instruments->names, answer.instruments->used);
    if (answer.model) model_ = std::move(answer.model);
    display_.show(answer.mount);
    plan_display_.show(answer.plan);
  }

  // Returns whether it could be used.
  bool hear_solve(double position_angle_deg, bool learns) try {
    if (!model_) fail(ErrorCode::not_found, "the daemon and the instrument are not yet known");
    model_->calibrate(options_.calibration());
    const Solve solve{mount_.pointing(), current_unix_time_s(), position_angle_deg};
    if (learns) {
      const plugin::Calibration learnt = learn(*model_, solve, last_solve_);
      last_solve_ = solve;
      options_.calibrate(learnt);
      saveConfig(true);
      ask_afresh();
      LOGF_INFO("learnt from the solve: position angle %.2f at rotator 0, %sreversed, %s pier flip",
                learnt.zero.degrees(), learnt.reversed ? "" : "not ",
                learnt.pier_flip ? "with" : "no");
    } else if (const double error = std::abs(error_deg(*model_, solve));
               error > notable_error_deg) {
      LOGF_WARN(
          "the solved angle is %.1f degrees from the one that this advice assumes; turn on "
          "Learn angle",
          error);
    }
    return true;
  } catch (const Error& error) {
    if (learns) LOGF_WARN("nothing was learnt from the solve: %s", error.what());
    return false;
  }

  Options options_;
  Menu catalog_{*this}, instrument_{*this};
  bool options_loaded_ = false;
  Mount mount_{"", ""};
  GuideCamera guide_camera_{""};
  std::optional<plugin::MountModel> model_;  // as of the last answer
  std::optional<Solve> last_solve_;
  Display display_{*this, {"", "", MAIN_CONTROL_TAB, "Guide Stars"}};
  Display plan_display_{*this, {"PLAN_", "plan: ", plan_tab, plan_tab}};
  std::optional<int> timer_;
  int ticks_to_wait_ = 0;
  bool is_outdated_ = false;
  Adviser adviser_;  // belongs to the thread of `answer_` while that is valid
  std::future<Answer> answer_;
};

// libindi has the `main`, and finds the device by its construction.
Driver driver;

}  // namespace
}  // namespace starcat::indi
